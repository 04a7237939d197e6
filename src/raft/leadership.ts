/** One term of leading: bringing every follower's log level with ours, and deciding what is committed. */
import type { RaftLog } from "./log.ts";
import type { EntryId, MessageBody, ServerId } from "./protocol.ts";

const maxEntriesPerAppend = 64;

interface Progress {
  /** Known to be stored there, and the same as ours. */
  matched: number;
  /** Assumed to arrive. If it does not, the follower rejects the next message and this falls back. */
  sent: number;
}

type Send<Command, State> = (to: ServerId, body: MessageBody<Command, State>) => void;

export class Leadership<Command, State> {
  readonly #self: ServerId;
  readonly #term: number;
  readonly #log: RaftLog<Command, State>;
  readonly #send: Send<Command, State>;
  /** Of every voter. The leader's own copy counts only once it is stored, like any other. */
  readonly #progress: Map<ServerId, Progress>;

  constructor(self: ServerId, term: number, log: RaftLog<Command, State>, send: Send<Command, State>) {
    this.#self = self;
    this.#term = term;
    this.#log = log;
    this.#send = send;
    this.#progress = new Map(log.snapshot.voters.map((voter) => [voter, { matched: 0, sent: log.last.index }]));
  }

  append(content: { readonly command?: Command }): EntryId {
    const id = { term: this.#term, index: this.#log.last.index + 1 };
    this.#log.append([{ ...id, ...content }]);
    this.broadcast();
    return id;
  }

  /** Sends every follower what it lacks. With nothing to send, that is the heartbeat. */
  broadcast(): void {
    for (const [voter, progress] of this.#progress) this.#replicate(voter, progress);
  }

  accepted(voter: ServerId, index: number): void {
    const progress = this.#progress.get(voter);
    if (!progress || index <= progress.matched) return;
    progress.matched = index;
    progress.sent = Math.max(progress.sent, index);
    if (this.#advanceCommit()) this.broadcast();
    else if (progress.sent < this.#log.last.index) this.#replicate(voter, progress);
  }

  rejected(voter: ServerId, lastPossibleMatch: number): void {
    const progress = this.#progress.get(voter);
    if (!progress || lastPossibleMatch >= progress.sent) return;
    progress.sent = Math.max(progress.matched, lastPossibleMatch);
    this.#replicate(voter, progress);
  }

  #replicate(voter: ServerId, progress: Progress): void {
    if (voter === this.#self) return;
    const { snapshot, commitIndex } = this.#log;
    const term = this.#log.termAt(progress.sent);
    if (term === undefined) {
      this.#send(voter, { kind: "snapshot", snapshot });
      progress.sent = snapshot.index;
      return;
    }
    const entries = this.#log.after(progress.sent, maxEntriesPerAppend);
    this.#send(voter, { kind: "append", previous: { term, index: progress.sent }, entries, commitIndex });
    progress.sent += entries.length;
  }

  #advanceCommit(): boolean {
    const matched = [...this.#progress.values()].map((progress) => progress.matched).sort((a, b) => b - a);
    const onMajority = matched[matched.length >> 1] as number;
    // An older term's entry can be on a majority and still be replaced. It commits only under one of ours.
    if (onMajority <= this.#log.commitIndex || this.#log.termAt(onMajority) !== this.#term) return false;
    this.#log.commit(onMajority);
    return true;
  }
}
