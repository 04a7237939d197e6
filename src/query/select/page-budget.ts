/** The work that one page of a result may take. A result that cannot be cut into pages fails instead, or goes on. */
import type { Page } from "../../model/data/read.ts";
import { DatabaseError } from "../../model/errors.ts";
import type { BoundSelect } from "./bound-select.ts";
import { maxExaminedBytes, maxExaminedRows, stepTombstones } from "./limits.ts";

export class PageBudget {
  readonly #select: BoundSelect;
  readonly #tombstoneLimit: number;
  #tombstones = 0;
  #rows = 0;
  #bytes = 0;

  constructor(select: BoundSelect) {
    this.#select = select;
    this.#tombstoneLimit = select.context.settings.query_tombstone_page_limit || Infinity;
  }

  get isSpent(): boolean {
    return this.#tombstones >= this.#tombstoneLimit || this.#rows >= maxExaminedRows || this.#bytes >= maxExaminedBytes;
  }

  /** For the next read. Once the budget is spent, reading goes on only to finish what cannot be cut. */
  get tombstonesToRead(): number {
    const left = this.#tombstoneLimit - this.#tombstones;
    return left > 0 ? Math.min(left, stepTombstones) : stepTombstones;
  }

  spend(page: Page): void {
    this.#tombstones += page.tombstoneCount;
    this.#rows += page.rowCount;
    this.#bytes += page.length;
    const { request, plan } = this.#select;
    if (request.pageSize > 0 || this.#tombstones <= this.#tombstoneLimit) return;
    throw new DatabaseError(
      { kind: "read-failure", consistency: request.consistency, required: 1, received: 0, tooManyTombstones: true },
      `Tombstones processed by unpaged query exceeds limit of ${this.#tombstoneLimit} in ` +
        `${plan.table.keyspace}.${plan.table.name}. Turn paging on, or raise query_tombstone_page_limit`,
    );
  }
}
