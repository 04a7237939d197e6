/** Who belongs to a group, and what counts as a quorum of it. */
import type { Configuration, ServerId } from "./protocol.ts";

export function membersOf({ voters, formerVoters, nonVoters }: Configuration): ServerId[] {
  return [...new Set([...voters, ...formerVoters, ...nonVoters])];
}

export function hasVote({ voters, formerVoters }: Configuration, id: ServerId): boolean {
  return voters.includes(id) || formerVoters.includes(id);
}

export function isJoint({ formerVoters }: Configuration): boolean {
  return formerVoters.length > 0;
}

export function isSoleVoter(configuration: Configuration, id: ServerId): boolean {
  return !isJoint(configuration) && configuration.voters.length === 1 && configuration.voters[0] === id;
}

/** The highest mark that a quorum has reached. */
export function quorumMark(configuration: Configuration, markOf: (id: ServerId) => number): number {
  const ofMajority = (ids: readonly ServerId[]) => ids.map(markOf).sort((a, b) => b - a)[ids.length >> 1] ?? 0;
  const mark = ofMajority(configuration.voters);
  return isJoint(configuration) ? Math.min(mark, ofMajority(configuration.formerVoters)) : mark;
}

export function isQuorum(configuration: Configuration, agrees: (id: ServerId) => boolean): boolean {
  return quorumMark(configuration, (id) => Number(agrees(id))) === 1;
}

export function haveSameIds(left: readonly ServerId[], right: readonly ServerId[]): boolean {
  return left.length === right.length && left.every((id) => right.includes(id));
}
