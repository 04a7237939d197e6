/** Aggregates all rows that a statement selects, a step at a time and in constant memory. */
import type { Page, Position } from "../../model/data/read.ts";
import { countRows } from "../functions/aggregates.ts";
import { bindFilter } from "../restrictions/filter.ts";
import type { BoundSelect } from "./bound-select.ts";
import { Group } from "./group.ts";
import { stepRows, stepTombstones } from "./limits.ts";
import { PageReader } from "./page-reader.ts";

interface Aggregated {
  readonly group: Group;
  /** The range that the group's first row came from, if it has one. */
  readonly firstRange: number;
}

export async function aggregateRanges(select: BoundSelect): Promise<Aggregated> {
  const addPage = bindPageAdder(select);
  const pages = new PageReader(select);
  const group = new Group(select);
  let firstRange = 0;
  for (let range = 0; range < select.rangeCount; range++) {
    let after: Position | undefined;
    do {
      const page = await pages.read(range, after, stepRows, stepTombstones);
      addPage(group, page);
      after = page.next;
    } while (after !== undefined);
    if (group.firstRow === undefined) firstRange++;
  }
  return { group, firstRange };
}

/** Where all rows count and nothing else is aggregated, the engine has done the work. */
function bindPageAdder({ plan, request }: BoundSelect): (group: Group, page: Page) => void {
  const { layout, where, aggregates } = plan;
  const filters = [...where.partitionFilter, ...where.rowFilter];
  if (filters.length === 0 && aggregates.every((call) => call.function === countRows)) {
    return (group, page) => group.countPage(page);
  }
  const passes = bindFilter(filters, request.values);
  return (group, page) => {
    for (const row of layout.decode(page)) {
      const reader = layout.readerOf(row);
      if (passes(reader)) group.add(row, reader);
    }
  };
}
