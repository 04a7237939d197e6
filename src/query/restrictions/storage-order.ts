/** The order in which a partition keeps its rows, for the few statements that compare keys outside the engine. */
import type { Column } from "../../model/schema/table.ts";
import { comparatorOf } from "../../model/types/compare.ts";
import type { Value } from "../../model/types/scalars.ts";

type KeyComparator = (left: readonly Value[], right: readonly Value[]) => number;

/** Compares the leading values, one a column. A key that stops short, as a static row's does, comes first. */
export function storageOrderOf(columns: readonly Column[]): KeyComparator {
  const parts = columns.map(({ type, descending }) => ({ compare: comparatorOf(type), sign: descending ? -1 : 1 }));
  return (left, right) => {
    for (const [index, { compare, sign }] of parts.entries()) {
      const [first, second] = [left[index], right[index]];
      const order = first && second ? sign * compare(first, second) : Number(!second) - Number(!first);
      if (order !== 0) return order;
    }
    return 0;
  };
}
