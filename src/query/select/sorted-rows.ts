/** ORDER BY across the partitions of an IN: keeps the best LIMIT rows seen so far, and gives them as one page. */

import { unlimited } from "../../model/data/read.ts";
import { invalid } from "../../model/errors.ts";
import type { Value } from "../../model/types/scalars.ts";
import type { RowReader } from "../expression/evaluate.ts";
import { storageOrderOf } from "../restrictions/storage-order.ts";
import type { RowsResult } from "../result.ts";
import type { BoundSelect } from "./bound-select.ts";
import type { Ordering } from "./plan/plan.ts";
import { checkResultSize, encodeRow, ResultRows, type RowSink } from "./result-rows.ts";

interface SortedRow {
  readonly key: readonly Value[];
  readonly encoded: Uint8Array;
}

/** About what the objects that hold one value take. */
const valueOverheadBytes = 64;

export class SortedRows implements RowSink {
  readonly room = unlimited;
  readonly isPaged = false;
  readonly #select: BoundSelect;
  readonly #compare: (left: SortedRow, right: SortedRow) => number;
  readonly #rows: SortedRow[] = [];
  #bytes = 0;

  constructor(select: BoundSelect) {
    const { request, limit, rangeCount, perPartitionLimit, plan } = select;
    if (request.pageSize > 0 && Math.min(limit, rangeCount * perPartitionLimit) > request.pageSize) {
      throw invalid(
        "Cannot page queries with both ORDER BY and a IN restriction on the partition key; " +
          "add a LIMIT that fits in one page, or turn paging off",
      );
    }
    this.#select = select;
    this.#compare = rowComparatorOf(plan.ordering);
  }

  add(row: RowReader): void {
    const { plan, limit } = this.#select;
    const key = plan.ordering.acrossPartitions.map(row).map((value) => value && new Uint8Array(value));
    const sorted = { key, encoded: encodeRow(this.#select, row) };
    this.#bytes += sizeOf(sorted);
    if (this.#rows.push(sorted) >= 2 * limit) this.#keepBest();
    checkResultSize(this.#select, this.#bytes);
  }

  finish(): RowsResult {
    this.#keepBest();
    const result = new ResultRows(this.#select);
    for (const { encoded } of this.#rows) result.addEncoded(encoded, 1);
    return result.finish(undefined);
  }

  /** The sort is stable, so equal rows stay in the order of their partitions. */
  #keepBest(): void {
    for (const dropped of this.#rows.sort(this.#compare).splice(this.#select.limit)) this.#bytes -= sizeOf(dropped);
  }
}

function sizeOf({ key, encoded }: SortedRow): number {
  return [...key, encoded].reduce((bytes, value) => bytes + valueOverheadBytes + (value?.length ?? 0), 0);
}

function rowComparatorOf({ acrossPartitions, reversed }: Ordering) {
  const compare = storageOrderOf(acrossPartitions.map(({ column }) => column));
  return (left: SortedRow, right: SortedRow) => (reversed ? -1 : 1) * compare(left.key, right.key);
}
