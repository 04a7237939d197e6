/** Gathers the rows of one response, and knows when it has enough. */
import { viewOf } from "../../model/byte-span.ts";
import type { Page } from "../../model/data/read.ts";
import { invalid } from "../../model/errors.ts";
import { packTuple } from "../../model/types/composites.ts";
import type { Value } from "../../model/types/scalars.ts";
import { evaluate, type RowReader } from "../expression/evaluate.ts";
import type { RowsResult } from "../result.ts";
import type { BoundSelect } from "./bound-select.ts";
import { pageBytes } from "./limits.ts";
import { encodePagingState, type Place } from "./paging-state.ts";

export interface RowSink {
  /** How many more rows it takes; 0 when it is full. */
  readonly room: number;
  /** Whether the response may end before the rows do. */
  readonly isPaged: boolean;
  add(row: RowReader): void;
  /** `next` is undefined if no row is left. */
  finish(next: Place | undefined): RowsResult;
}

/** Keeps rows in the order they come. */
export class ResultRows implements RowSink {
  readonly isPaged: boolean;
  readonly #select: BoundSelect;
  readonly #chunks: Uint8Array[] = [];
  #rowCount = 0;
  #bytes = 0;

  constructor(select: BoundSelect) {
    this.#select = select;
    this.isPaged = select.request.pageSize > 0;
  }

  get room(): number {
    const { limit, request } = this.#select;
    if (!this.isPaged) return limit - this.#rowCount;
    return this.#bytes >= pageBytes ? 0 : Math.min(limit, request.pageSize) - this.#rowCount;
  }

  add(row: RowReader): void {
    this.addEncoded(encodeRow(this.#select, row), 1);
  }

  /** Takes a page that owns its bytes and is already in the result's form. */
  addPage(page: Page): void {
    this.addEncoded(viewOf(page), page.rowCount);
  }

  addEncoded(rows: Uint8Array, rowCount: number): void {
    this.#chunks.push(rows);
    this.#rowCount += rowCount;
    this.#bytes += rows.length;
    if (!this.isPaged) checkResultSize(this.#select, this.#bytes);
  }

  finish(next: Place | undefined): RowsResult {
    const { plan, limit } = this.#select;
    const rowCount = this.#rowCount;
    const pagingState = next && encodePagingState(next, limit, rowCount);
    const bytes = Buffer.concat(this.#chunks);
    return { kind: "rows", columns: plan.columns, bytes, start: 0, length: bytes.length, rowCount, pagingState };
  }
}

/** Computes the selectors. A row on the wire is laid out as a tuple is. */
export function encodeRow(select: BoundSelect, row: RowReader): Uint8Array {
  const values: Value[] = [];
  let bytes = 0;
  for (const selector of select.plan.selectors) {
    const value = evaluate(selector, select.request.values, row);
    bytes += value?.length ?? 0;
    if (bytes > pageBytes) checkResultSize(select, bytes);
    values.push(value);
  }
  return packTuple(values);
}

/** Bounds what has to be held at once because no page can end inside it. */
export function checkResultSize({ context }: BoundSelect, bytes: number): void {
  const limit = context.settings.max_memory_for_unlimited_query_hard_limit;
  if (bytes <= limit) return;
  throw invalid(
    `Memory usage of unpaged query exceeds hard limit of ${limit} bytes. ` +
      "Turn paging on, select less, or raise max_memory_for_unlimited_query_hard_limit",
  );
}
