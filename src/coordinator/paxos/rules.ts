/**
 * Paxos for one partition, as pure functions. Each round decides one mutation, or none for a read.
 *
 * A ballot is a timestamp in microseconds, and that of the mutation it first proposes. An acceptor promises only a
 * strictly higher ballot, so two proposers that pick the same one cannot both get a quorum, and it needs no tie-breaker.
 *
 * A chosen mutation is written to a quorum like any other, and only then marked as decided. So a proposer that meets
 * the mark knows that a quorum read will see the mutation, and one that meets an unmarked proposal finishes it first.
 */

export interface Proposal {
  readonly ballot: number;
  /** A mutation in base 64. Empty for a read or a failed condition, which must outvote what a minority has accepted. */
  readonly value: string;
}

export interface AcceptorState {
  readonly promised: number;
  readonly decided: number;
  /** Pruned once it is decided. */
  readonly accepted: Proposal | null;
}

export type Step =
  { readonly kind: "prepare" | "decide"; readonly ballot: number } | ({ readonly kind: "accept" } & Proposal);

export const initialState: AcceptorState = { promised: 0, decided: 0, accepted: null };

/** The state after the step, or undefined if it is refused. */
export function advance(state: AcceptorState, step: Step): AcceptorState | undefined {
  const { ballot } = step;
  switch (step.kind) {
    case "prepare":
      return ballot > state.promised ? { ...state, promised: ballot } : undefined;
    case "accept":
      return ballot >= state.promised
        ? { ...state, promised: ballot, accepted: { ballot, value: step.value } }
        : undefined;
    case "decide": {
      const decided = Math.max(state.decided, ballot);
      const accepted = state.accepted && state.accepted.ballot > decided ? state.accepted : null;
      return { promised: Math.max(state.promised, ballot), decided, accepted };
    }
  }
}

/** Of the states of a quorum that has promised: the mutation that may have been chosen and not yet written. */
export function unfinishedIn(states: readonly AcceptorState[]): string | undefined {
  const decided = Math.max(...states.map((state) => state.decided));
  const proposals = states.flatMap(({ accepted }) => (accepted && accepted.ballot > decided ? [accepted] : []));
  return proposals.sort((left, right) => right.ballot - left.ballot)[0]?.value || undefined;
}
