/**
 * A leader's view of one follower, and the flow of entries to it. Appends are pipelined, up to a window. After a
 * rejection the leader only probes, with empty appends, until it has found where the two logs agree.
 */
import type { Limits } from "./limits.ts";
import type { RaftLog } from "./log.ts";
import type { Entry, FromLeader } from "./protocol.ts";

export interface FollowerState {
  /** Known to be stored there, and the same as ours. */
  readonly matched: number;
  readonly silentTicks: number;
}

export class Progress<Command, State> implements FollowerState {
  matched = 0;
  silentTicks = 0;
  answeredRound = 0;
  readonly #log: RaftLog<Command, State>;
  readonly #limits: Limits;
  readonly #round: () => number;
  readonly #send: (body: FromLeader<Command, State>) => void;
  /** Assumed to arrive. If it does not, the follower rejects the next message and this falls back. */
  #sent: number;
  /** The last index of each append that has not been answered. */
  #inFlight: number[] = [];
  #isProbing = false;
  #snapshotTicksLeft = 0;

  constructor(
    log: RaftLog<Command, State>,
    limits: Limits,
    round: () => number,
    send: (body: FromLeader<Command, State>) => void,
  ) {
    this.#log = log;
    this.#limits = limits;
    this.#round = round;
    this.#send = send;
    this.#sent = log.last.index;
  }

  tick(): void {
    this.silentTicks++;
    if (this.#snapshotTicksLeft > 0) this.#snapshotTicksLeft--;
  }

  /** Sends at least a heartbeat, which is also the probe. */
  contact(): void {
    if (!this.replicate()) this.#append([]);
  }

  /** Sends what the window allows, and tells whether that was anything. */
  replicate(): boolean {
    const start = this.#sent;
    if (this.#isProbing || start < this.#log.snapshot.index) return false;
    while (this.#sent < this.#log.last.index && this.#inFlight.length < this.#limits.appendsInFlight) {
      const entries = this.#log.after(this.#sent, this.#limits.entriesPerAppend);
      this.#append(entries);
      this.#sent += entries.length;
      this.#inFlight.push(this.#sent);
    }
    return this.#sent > start;
  }

  heard(round: number): void {
    this.silentTicks = 0;
    this.answeredRound = Math.max(this.answeredRound, round);
  }

  accepted(index: number): void {
    this.matched = Math.max(this.matched, index);
    this.#inFlight = this.#inFlight.filter((last) => last > index);
    if (index < this.#sent) return;
    this.#sent = index;
    this.#isProbing = false;
    if (index >= this.#log.snapshot.index) this.#snapshotTicksLeft = 0;
  }

  /** A snapshot goes out only here, in answer to a follower that is evidently up. */
  rejected(tried: number, lastPossibleMatch: number): void {
    const isStale = tried <= this.matched || (this.#isProbing && tried !== this.#previousIndex);
    if (isStale) return;
    this.#sent = Math.max(this.matched, Math.min(lastPossibleMatch, this.#sent));
    this.#inFlight = [];
    this.#isProbing = true;
    const { snapshot } = this.#log;
    if (this.#sent >= snapshot.index) this.#append([]);
    else if (this.#snapshotTicksLeft === 0) {
      this.#snapshotTicksLeft = this.#limits.snapshotTicks;
      this.#send({ kind: "snapshot", snapshot });
    }
  }

  /** The terms inside the snapshot are forgotten, so no append can begin there. */
  get #previousIndex(): number {
    return Math.max(this.#sent, this.#log.snapshot.index);
  }

  #append(entries: Entry<Command>[]): void {
    const index = this.#previousIndex;
    const previous = { term: this.#log.termAt(index) as number, index };
    this.#send({ kind: "append", previous, entries, commitIndex: this.#log.commitIndex, round: this.#round() });
  }
}
