/** Turns a range of values under a clustering prefix into slices of storage order. */
import type { Column } from "../../model/schema/table.ts";
import { comparatorOf } from "../../model/types/compare.ts";
import type { Key, Slice } from "./keys.ts";
import type { Tuple } from "./operands.ts";

/** The least or the greatest values of the columns that follow a prefix. */
export interface RangeEnd<Parts extends Key = Tuple> {
  readonly parts: Parts;
  readonly inclusive: boolean;
}

/** Every row starts with no parts, so including those is no bound at all. */
export const openEnd: RangeEnd = { parts: [], inclusive: true };

/** The one slice of a range whose columns all run in the same direction. */
export function sliceOfRange(prefix: Key, lower: RangeEnd<Key>, upper: RangeEnd<Key>, descending: boolean): Slice {
  const [first, last] = descending ? [upper, lower] : [lower, upper];
  return {
    start: { prefix: [...prefix, ...first.parts], side: first.inclusive ? "before" : "after" },
    end: { prefix: [...prefix, ...last.parts], side: last.inclusive ? "after" : "before" },
  };
}

/**
 * Where the columns differ in direction, the rows of a range are not consecutive. They are those strictly between the
 * two ends in the first column, and those that tie with an end there and are bounded by the rest of it.
 */
export function slicesOfRange(
  clusteringKey: readonly Column[],
  prefix: Key,
  lower: RangeEnd,
  upper: RangeEnd,
): Slice[] {
  if (excludesAll(lower) || excludesAll(upper)) return [];
  const depth = Math.max(lower.parts.length, upper.parts.length);
  const [column, ...later] = clusteringKey.slice(prefix.length, prefix.length + depth);
  if (column === undefined || later.every(({ descending }) => descending === column.descending)) {
    return [sliceOfRange(prefix, lower, upper, column?.descending ?? false)];
  }

  const [least] = lower.parts;
  const [greatest] = upper.parts;
  const tied = (part: Uint8Array | undefined, from: RangeEnd, to: RangeEnd) =>
    part ? slicesOfRange(clusteringKey, [...prefix, part], from, to) : [];
  const order = least && greatest ? comparatorOf(column.type)(least, greatest) : -1;
  if (order > 0) return [];
  if (order === 0) return tied(least, restOf(lower), restOf(upper));
  return [
    ...tied(least, restOf(lower), openEnd),
    sliceOfRange(prefix, shortOf(least), shortOf(greatest), column.descending),
    ...tied(greatest, openEnd, restOf(upper)),
  ];
}

const excludesAll = (end: RangeEnd) => end.parts.length === 0 && !end.inclusive;
const restOf = (end: RangeEnd): RangeEnd => ({ parts: end.parts.slice(1), inclusive: end.inclusive });
const shortOf = (part: Uint8Array | undefined): RangeEnd => (part ? { parts: [part], inclusive: false } : openEnd);
