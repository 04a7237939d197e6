/**
 * A server's log: a snapshot and the entries after it, with marks for how far it is committed and how much has been
 * handed out. Always `snapshot.index <= applied <= commitIndex <= last.index`, and committed entries never change.
 */
import { assert } from "../model/errors.ts";
import type { Configuration, Effects, Entry, EntryId, Snapshot, Stored } from "./protocol.ts";

export class RaftLog<Command, State> {
  snapshot: Snapshot<State>;
  commitIndex: number;
  #entries: Entry<Command>[] = [];
  /** Those of the entries that hold a configuration. */
  #reconfigurations: Entry<Command>[] = [];
  #handedToApply: number;
  #handedToStore: number;
  #snapshotIsNew = false;

  constructor({ snapshot, entries, commitIndex }: Stored<Command, State>) {
    this.snapshot = snapshot;
    this.#keepOnly([...entries]);
    this.commitIndex = Math.max(commitIndex, snapshot.index);
    this.#handedToApply = snapshot.index;
    this.#handedToStore = this.last.index;
  }

  get last(): EntryId {
    const { term, index } = this.#entries.at(-1) ?? this.snapshot;
    return { term, index };
  }

  /** The latest, committed or not. */
  get configuration(): Configuration {
    return this.#reconfigurations.at(-1)?.configuration ?? this.snapshot.configuration;
  }

  get isConfigurationCommitted(): boolean {
    return (this.#reconfigurations.at(-1)?.index ?? 0) <= this.commitIndex;
  }

  configurationAt(index: number): Configuration {
    const entry = this.#reconfigurations.findLast((reconfiguration) => reconfiguration.index <= index);
    return entry?.configuration ?? this.snapshot.configuration;
  }

  /** Undefined past the end, and inside the snapshot. */
  termAt(index: number): number | undefined {
    return index === this.snapshot.index ? this.snapshot.term : this.#entries[index - this.snapshot.index - 1]?.term;
  }

  has({ term, index }: EntryId): boolean {
    return this.termAt(index) === term;
  }

  /** Whether a log that ends there might lack an entry of ours that is committed. */
  isAheadOf(other: EntryId): boolean {
    const { term, index } = this.last;
    return term > other.term || (term === other.term && index > other.index);
  }

  after(index: number, count = Infinity): Entry<Command>[] {
    const start = index - this.snapshot.index;
    return this.#entries.slice(start, start + count);
  }

  /** The highest index at which we could agree with a log that holds this entry, since terms only rise. */
  lastPossibleMatch(other: EntryId): number {
    let index = Math.min(other.index - 1, this.last.index);
    while (index > this.commitIndex && (this.termAt(index) as number) > other.term) index--;
    return index;
  }

  /** Entries that we hold already leave what follows them alone: the message may be an old one. */
  append(entries: readonly Entry<Command>[]): void {
    for (const entry of entries) {
      if (this.has(entry)) continue;
      assert(entry.index > this.commitIndex, "a committed entry is never replaced");
      assert(entry.index <= this.last.index + 1, "the log has no gaps");
      if (entry.index <= this.last.index) this.#keepOnly(this.#entries.filter(({ index }) => index < entry.index));
      this.#entries.push(entry);
      if (entry.configuration) this.#reconfigurations.push(entry);
      this.#handedToStore = Math.min(this.#handedToStore, entry.index - 1);
    }
  }

  commit(index: number): void {
    this.commitIndex = Math.max(this.commitIndex, index);
  }

  /** Takes a leader's snapshot, unless our own entries lead to the same state. */
  restore(snapshot: Snapshot<State>): void {
    if (snapshot.index > this.commitIndex && !this.has(snapshot)) {
      this.snapshot = snapshot;
      this.#keepOnly([]);
      this.#snapshotIsNew = true;
      this.#handedToApply = snapshot.index;
      this.#handedToStore = snapshot.index;
    }
    this.commit(snapshot.index);
  }

  /** Replaces the entries that have been handed out to apply by the state that they built. */
  compact(state: State): void {
    assert(!this.#snapshotIsNew, "the state follows the log");
    const index = this.#handedToApply;
    const term = this.termAt(index) as number;
    const configuration = this.configurationAt(index);
    this.#keepOnly(this.after(index));
    this.snapshot = { term, index, configuration, state };
  }

  takeEffects(): Pick<Effects<Command, State>, "snapshot" | "entries" | "committed"> {
    const snapshot = this.#snapshotIsNew ? this.snapshot : undefined;
    const entries = this.after(this.#handedToStore);
    const committed = this.after(this.#handedToApply, this.commitIndex - this.#handedToApply);
    this.#snapshotIsNew = false;
    this.#handedToStore = this.last.index;
    this.#handedToApply = this.commitIndex;
    return { snapshot, entries, committed };
  }

  #keepOnly(entries: Entry<Command>[]): void {
    this.#entries = entries;
    this.#reconfigurations = entries.filter(({ configuration }) => configuration);
  }
}
