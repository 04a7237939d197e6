/**
 * Decides whether the operations on one register can be put in an order that keeps real time and in which each finds
 * the value that it reported. It is Wing and Gong's search, which skips a set of operations and a value seen before.
 */
import type { Interval } from "../history.ts";

/** A read leaves the value as it was. An operation that never ended may take effect at any later time, or never. */
export interface RegisterOperation extends Interval {
  readonly from: number;
  readonly to: number;
}

export function isLinearizable(initial: number, operations: readonly RegisterOperation[]): boolean {
  const deadEnds = new Set<string>();
  const completes = (value: number, left: readonly number[]): boolean => {
    const firstEnd = Math.min(...left.map((index) => operations[index].ended));
    if (firstEnd === Infinity) return true;
    const state = `${value}:${left}`;
    if (deadEnds.has(state)) return false;
    deadEnds.add(state);
    const possible = left.filter((index) => operations[index].began < firstEnd && operations[index].from === value);
    const without = (taken: number) => left.filter((index) => index !== taken);
    return possible.some((index) => completes(operations[index].to, without(index)));
  };
  return completes(initial, [...operations.keys()]);
}
