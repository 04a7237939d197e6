/**
 * Takes the engine's rows through the partition filter, PER PARTITION LIMIT, the row filter and GROUP BY into a sink.
 *
 * `place` lies after the last row that has been dealt with. A page may end there whenever no group is open, so no
 * partial aggregate ever travels in a paging state.
 */
import type { Row } from "../../model/data/page-rows.ts";
import { afterPartition, inSamePartition } from "../../model/data/position.ts";
import type { Page, Position } from "../../model/data/read.ts";
import { comparatorOf } from "../../model/types/compare.ts";
import { evaluate, type RowReader } from "../expression/evaluate.ts";
import type { Expression } from "../expression/expression.ts";
import type { BoundValues } from "../request.ts";
import { bindFilter, type Filter } from "../restrictions/filter.ts";
import type { BoundSelect } from "./bound-select.ts";
import { Group } from "./group.ts";
import { firstStepRows, stepRows } from "./limits.ts";
import type { PageBudget } from "./page-budget.ts";
import type { Place } from "./paging-state.ts";
import type { RowSink } from "./result-rows.ts";

export class RowStages {
  readonly #select: BoundSelect;
  readonly #sink: RowSink;
  readonly #budget: PageBudget;
  readonly #partitionFilter: Filter;
  readonly #rowFilter: Filter;
  #range: number;
  #after: Position | undefined;
  #partitionRows: number;
  /** Undefined until a row of the current partition has been seen. */
  #partitionPasses: boolean | undefined;
  #open: { readonly group: Group; readonly includes: Filter } | undefined;
  #leastStepRows = firstStepRows;

  constructor(select: BoundSelect, sink: RowSink, budget: PageBudget) {
    const { plan, request, start } = select;
    this.#select = select;
    this.#sink = sink;
    this.#budget = budget;
    this.#partitionFilter = bindFilter(plan.where.partitionFilter, request.values);
    this.#rowFilter = bindFilter(plan.where.rowFilter, request.values);
    this.#range = start.range;
    this.#after = start.after;
    this.#partitionRows = start.partitionRows;
  }

  get place(): Place {
    return { range: this.#range, after: this.#after, partitionRows: this.#partitionRows };
  }

  get rowsToRead(): number {
    const { where, groupKey } = this.#select.plan;
    const losesRows = where.whyFiltered !== undefined || groupKey !== undefined;
    return Math.min(stepRows, losesRows ? Math.max(this.#sink.room, this.#leastStepRows) : this.#sink.room);
  }

  get isDone(): boolean {
    return this.#sink.room === 0 || (this.#open === undefined && this.#sink.isPaged && this.#budget.isSpent);
  }

  /** Stops at the row that completes the response. */
  take(page: Page): void {
    const { layout } = this.#select.plan;
    this.#leastStepRows = Math.min(stepRows, 2 * this.#leastStepRows);
    for (const row of layout.decode(page)) {
      const reader = layout.readerOf(row);
      const position = layout.positionOf(row);
      const startsPartition = !this.#isInPartition(position);
      if (this.#open && (startsPartition || !this.#open.includes(reader))) this.#closeGroup();
      if (this.isDone) return;
      if (startsPartition) this.#leavePartition();
      this.#after = position;
      this.#takeRow(row, reader);
    }
    this.#moveTo(page.next);
  }

  #takeRow(row: Row, reader: RowReader): void {
    const { groupKey } = this.#select.plan;
    this.#partitionPasses ??= this.#partitionFilter(reader);
    if (this.#skipsPartition() || !this.#rowFilter(reader)) return;
    if (groupKey === undefined) this.#emit(reader);
    else {
      const { values } = this.#select.request;
      this.#open ??= { group: new Group(this.#select), includes: sameGroupAs(reader, groupKey, values) };
      this.#open.group.add(row, reader);
    }
  }

  /** To where the engine stopped, which may be past tombstones, or with no position to the next range. */
  #moveTo(next: Position | undefined): void {
    if (next === undefined || !this.#isInPartition(next)) {
      this.#closeGroup();
      this.#leavePartition();
    }
    if (next === undefined) this.#range++;
    this.#after = next && this.#skipsPartition() ? afterPartition(next) : next;
  }

  #closeGroup(): void {
    if (this.#open) this.#emit(this.#open.group.finish());
    this.#open = undefined;
  }

  #emit(reader: RowReader): void {
    this.#sink.add(reader);
    this.#partitionRows++;
  }

  #isInPartition(position: Position): boolean {
    return this.#after !== undefined && inSamePartition(position, this.#after);
  }

  #skipsPartition(): boolean {
    return this.#partitionPasses === false || this.#partitionRows >= this.#select.perPartitionLimit;
  }

  #leavePartition(): void {
    this.#partitionRows = 0;
    this.#partitionPasses = undefined;
  }
}

/** For rows of the same partition. Values that sort as equal are one group, even where their bytes differ. */
function sameGroupAs(first: RowReader, groupKey: readonly Expression[], values: BoundValues): Filter {
  const tests = groupKey.map((part): Filter => {
    const compare = comparatorOf(part.type);
    const wanted = evaluate(part, values, first);
    return (row) => {
      const value = evaluate(part, values, row);
      return value && wanted ? compare(value, wanted) === 0 : value === wanted;
    };
  });
  return (row) => tests.every((test) => test(row));
}
