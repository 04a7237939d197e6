/** Makes one page of a result from as many of the engine's pages as it takes. */
import type { Page } from "../../model/data/read.ts";
import type { RowsResult } from "../result.ts";
import type { BoundSelect } from "./bound-select.ts";
import { PageBudget } from "./page-budget.ts";
import { PageReader } from "./page-reader.ts";
import type { Place } from "./paging-state.ts";
import { ResultRows, type RowSink } from "./result-rows.ts";
import { RowStages } from "./row-stages.ts";
import { SortedRows } from "./sorted-rows.ts";

/** Passes the engine's pages on to a sink, and follows how far they have come. */
interface PageConsumer {
  readonly place: Place;
  readonly rowsToRead: number;
  readonly isDone: boolean;
  take(page: Page): void;
}

export async function gatherPage(select: BoundSelect): Promise<RowsResult> {
  const budget = new PageBudget(select);
  const reader = new PageReader(select);
  const { consumer, sink } = assemble(select, budget);
  while (consumer.place.range < select.rangeCount) {
    if (consumer.isDone) return sink.finish(consumer.place);
    const { range, after } = consumer.place;
    const page = await reader.read(range, after, consumer.rowsToRead, budget.tombstonesToRead);
    consumer.take(page);
    budget.spend(page);
  }
  return sink.finish(undefined);
}

function assemble(select: BoundSelect, budget: PageBudget): { consumer: PageConsumer; sink: RowSink } {
  if (select.plan.shape === "verbatim") {
    const sink = new ResultRows(select);
    return { sink, consumer: new WholePages(select, sink, budget) };
  }
  const sink = select.sortsPartitions ? new SortedRows(select) : new ResultRows(select);
  return { sink, consumer: new RowStages(select, sink, budget) };
}

/** Never looks inside a page: the engine is asked for exactly the rows that are missing. */
class WholePages implements PageConsumer {
  place: Place;
  readonly #rows: ResultRows;
  readonly #budget: PageBudget;

  constructor(select: BoundSelect, rows: ResultRows, budget: PageBudget) {
    this.place = select.start;
    this.#rows = rows;
    this.#budget = budget;
  }

  get rowsToRead(): number {
    return this.#rows.room;
  }

  get isDone(): boolean {
    return this.#rows.room === 0 || (this.#rows.isPaged && this.#budget.isSpent);
  }

  take(page: Page): void {
    this.#rows.addPage(page);
    this.place = { range: this.place.range + (page.next ? 0 : 1), after: page.next, partitionRows: 0 };
  }
}
