/** The aggregates over one group of rows. Anything selected outside an aggregate is taken from the first row. */
import type { Row } from "../../model/data/page-rows.ts";
import type { Page } from "../../model/data/read.ts";
import { evaluate, type RowReader } from "../expression/evaluate.ts";
import { partialCount } from "../functions/aggregates.ts";
import type { Accumulator, PartialAggregate } from "../functions/function.ts";
import type { BoundSelect } from "./bound-select.ts";

export class Group {
  firstRow: Row | undefined;
  readonly #select: BoundSelect;
  readonly #accumulators: readonly Accumulator[];

  constructor(select: BoundSelect) {
    this.#select = select;
    this.#accumulators = select.plan.aggregates.map((aggregate) => aggregate.function.start());
  }

  add(row: Row, reader: RowReader): void {
    const { plan, request } = this.#select;
    this.firstRow ??= row;
    for (const [index, { argument }] of plan.aggregates.entries()) {
      this.#accumulators[index]?.add(evaluate(argument, request.values, reader));
    }
  }

  /** For aggregates that are all `count(*)`. */
  countPage(page: Page): void {
    if (page.rowCount === 0) return;
    this.firstRow ??= this.#select.plan.layout.decode({ ...page, rowCount: 1 })[0];
    for (const accumulator of this.#accumulators) accumulator.merge(partialCount(page.rowCount));
  }

  save(): PartialAggregate[] {
    return this.#accumulators.map((accumulator) => accumulator.save());
  }

  merge(partials: readonly PartialAggregate[]): void {
    for (const [index, partial] of partials.entries()) this.#accumulators[index]?.merge(partial);
  }

  /** What the selectors are evaluated on. With no row, every column is null. */
  finish(): RowReader {
    const { layout, aggregates } = this.#select.plan;
    const firstRow = layout.readerOf(this.firstRow ?? []);
    const results = new Map(aggregates.map((aggregate, index) => [aggregate, this.#accumulators[index]?.finish()]));
    return (input) => (input.kind === "aggregate" ? (results.get(input) ?? null) : firstRow(input));
  }
}
