/**
 * A server's own proposals and read barriers, on their way to the leader (which may be itself) and back.
 *
 * A proposal belongs to one term, and is repeated only to that term's leader, which takes it once. Terms only rise
 * along the log, so when an entry of a later term is committed, a proposal that has not appeared never will.
 */
import type { Effects, Entry, Outcome, RequestId, ToLeader } from "./protocol.ts";

interface Proposal<Command> {
  readonly term: number;
  readonly command: Command;
}

export class Requests<Command> {
  readonly #session: string;
  readonly #toLeader: (body: ToLeader<Command>) => void;
  /** By sequence, oldest first. */
  readonly #proposals = new Map<number, Proposal<Command>>();
  #lastProposal = 0;
  #lastBarrier = 0;
  /** One barrier is asked for at a time. It stands for all before it, and later ones share the next. */
  #barrier: { readonly sequence: number; index: number | undefined } | undefined;

  /** `toLeader` drops the message if no leader is known. */
  constructor(session: string, toLeader: (body: ToLeader<Command>) => void) {
    this.#session = session;
    this.#toLeader = toLeader;
  }

  get openProposals(): number {
    return this.#proposals.size;
  }

  propose(term: number, command: Command): number {
    const sequence = ++this.#lastProposal;
    this.#proposals.set(sequence, { term, command });
    this.#forward(term, sequence);
    return sequence;
  }

  readBarrier(): number {
    this.#lastBarrier++;
    if (!this.#barrier) this.#beginBarrier();
    return this.#lastBarrier;
  }

  repeat(term: number): void {
    this.#forward(term, 0);
    this.#askForBarrier();
  }

  confirmBarrier({ session, sequence }: RequestId, index: number): void {
    if (session === this.#session && sequence === this.#barrier?.sequence) this.#barrier.index ??= index;
  }

  /** Gives the barrier that is passed once the log is applied up to this index. */
  passBarrier(appliedIndex: number): number | undefined {
    const barrier = this.#barrier;
    if (barrier?.index === undefined || barrier.index > appliedIndex) return undefined;
    this.#barrier = undefined;
    if (this.#lastBarrier > barrier.sequence) this.#beginBarrier();
    return barrier.sequence;
  }

  /** Gives the outcomes that follow from a snapshot of this term, if there is one, and the entries after it. */
  settle(
    snapshotTerm: number | undefined,
    committed: readonly Entry<Command>[],
  ): Effects<Command, unknown>["outcomes"] {
    const ours = new Set(committed.map(({ origin }) => origin?.session === this.#session && origin.sequence));
    const outcomeOf = (sequence: number, term: number): Outcome | undefined => {
      if (ours.has(sequence)) return "committed";
      if (snapshotTerm !== undefined && term <= snapshotTerm) return "unknown";
      return term < (committed.at(-1)?.term ?? 0) ? "dropped" : undefined;
    };
    const outcomes: [number, Outcome][] = [];
    for (const [sequence, { term }] of this.#proposals) {
      const outcome = outcomeOf(sequence, term);
      if (!outcome) continue;
      outcomes.push([sequence, outcome]);
      this.#proposals.delete(sequence);
    }
    return outcomes;
  }

  #forward(currentTerm: number, firstSequence: number): void {
    let oldestSequence: number | undefined;
    for (const [sequence, { term, command }] of this.#proposals) {
      if (term !== currentTerm) continue;
      oldestSequence ??= sequence;
      const id = { session: this.#session, sequence };
      if (sequence >= firstSequence) this.#toLeader({ kind: "proposal", id, oldestSequence, command });
    }
  }

  #beginBarrier(): void {
    this.#barrier = { sequence: this.#lastBarrier, index: undefined };
    this.#askForBarrier();
  }

  #askForBarrier(): void {
    if (!this.#barrier || this.#barrier.index !== undefined) return;
    this.#toLeader({ kind: "barrier-request", id: { session: this.#session, sequence: this.#barrier.sequence } });
  }
}
