/** Reads the many pages that one request may need, without holding up the shard or outliving its timeout. */
import { completed } from "../../model/completion.ts";
import { keepPage, type Page, type Position } from "../../model/data/read.ts";
import { DatabaseError } from "../../model/errors.ts";
import type { BoundSelect } from "./bound-select.ts";
import { maxReadAhead, requestTimeoutMs, stepPartitions } from "./limits.ts";

export class PageReader {
  readonly #select: BoundSelect;
  readonly #deadlineMs: number;
  /** The first pages of the partitions to come, by range. */
  readonly #ahead = new Map<number, Promise<Page>>();
  #readsSinceYield = 0;

  constructor(select: BoundSelect) {
    this.#select = select;
    this.#deadlineMs = select.context.env.clock.monotonicMs() + (select.request.timeoutMs ?? requestTimeoutMs);
  }

  /** The page owns its bytes. Ranges are read in order. */
  async read(range: number, after: Position | undefined, rows: number, tombstones: number): Promise<Page> {
    // A read that goes on inside a range follows a full step; one that starts a range may follow almost no work.
    if (this.#readsSinceYield >= (after === undefined ? stepPartitions : 1)) await this.#yield();
    this.#checkDeadline();
    this.#readsSinceYield++;

    const early = this.#ahead.get(range);
    this.#ahead.delete(range);
    const pending = early ?? this.#start(range, after, rows, tombstones);
    if (after === undefined) this.#readAhead(range, rows, tombstones);
    const page = await pending;
    // A page that was asked for early knew nothing of the rows found since.
    return page.rowCount > rows ? this.#start(range, after, rows, tombstones) : page;
  }

  /** The window widens with each partition finished, so a LIMIT that the first one meets wastes little. */
  #readAhead(range: number, rows: number, tombstones: number): void {
    const { plan, start, rangeCount } = this.#select;
    if (plan.where.partitions === undefined) return;
    const last = Math.min(range + Math.min(1 + 2 * (range - start.range), maxReadAhead), rangeCount - 1);
    for (let next = range + 1; next <= last; next++) {
      if (this.#ahead.has(next)) continue;
      const page = this.#start(next, undefined, rows, tombstones);
      // Its failure counts only if the result gets that far.
      page.catch(() => {});
      this.#ahead.set(next, page);
    }
  }

  #start(range: number, after: Position | undefined, rows: number, tombstones: number): Promise<Page> {
    return completed((done) => this.#select.read(range, after, rows, tombstones, done), keepPage);
  }

  #yield(): Promise<void> {
    this.#readsSinceYield = 0;
    return new Promise((resume) => this.#select.context.env.clock.defer(resume));
  }

  #checkDeadline(): void {
    const { context, request, plan } = this.#select;
    if (context.env.clock.monotonicMs() < this.#deadlineMs) return;
    throw new DatabaseError(
      { kind: "read-timeout", consistency: request.consistency, required: 1, received: 0 },
      `Operation timed out for ${plan.table.keyspace}.${plan.table.name} after ${request.timeoutMs ?? requestTimeoutMs} ms`,
    );
  }
}
