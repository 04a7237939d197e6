/**
 * Runs a SELECT. When one page from the engine is the whole response, it is handed on as it is, synchronously and
 * without a copy. Everything else is gathered from several reads.
 */
import { type Completion, deliver } from "../../model/completion.ts";
import { type Page, unlimited } from "../../model/data/read.ts";
import type { Result, RowsResult } from "../result.ts";
import { aggregateRanges } from "./aggregate.ts";
import type { BoundSelect } from "./bound-select.ts";
import { gatherPage } from "./gather-page.ts";
import { encodePagingState } from "./paging-state.ts";
import { aggregateInParallel, canRunInParallel } from "./parallel-aggregate.ts";
import { ResultRows } from "./result-rows.ts";

export function executeSelect(select: BoundSelect, reply: Completion<Result>): void {
  const { plan, request, limit, context } = select;
  if (plan.shape === "verbatim" && select.rangeCount === 1) {
    const rows = request.pageSize > 0 && request.pageSize < limit ? request.pageSize : limit;
    const tombstones = context.settings.query_tombstone_page_limit || unlimited;
    select.read(0, select.start.after, rows, tombstones, new PageForwarder(select, reply));
  } else deliver(plan.shape === "aggregate" ? aggregateRow(select) : gatherPage(select), reply);
}

class PageForwarder implements Completion<Page> {
  readonly #select: BoundSelect;
  readonly #reply: Completion<Result>;

  constructor(select: BoundSelect, reply: Completion<Result>) {
    this.#select = select;
    this.#reply = reply;
  }

  succeed({ bytes, start, length, rowCount, next }: Page): void {
    const { plan, limit, request } = this.#select;
    const pagingState = next && encodePagingState({ range: 0, after: next, partitionRows: 0 }, limit, rowCount);
    if (pagingState !== undefined && request.pageSize <= 0) this.#gatherInstead();
    else this.#reply.succeed({ kind: "rows", columns: plan.columns, bytes, start, length, rowCount, pagingState });
  }

  fail(error: unknown): void {
    this.#reply.fail(error);
  }

  /** The client wants the whole result at once, and it has turned out to be longer than a page. */
  #gatherInstead(): void {
    this.#select.context.env.clock.defer(() => deliver(gatherPage(this.#select), this.#reply));
  }
}

async function aggregateRow(select: BoundSelect): Promise<RowsResult> {
  const group = canRunInParallel(select) ? await aggregateInParallel(select) : (await aggregateRanges(select)).group;
  const rows = new ResultRows(select);
  rows.add(group.finish());
  return rows.finish(undefined);
}
