/** Aggregates all rows that a statement selects, a step at a time and in constant memory. */
import type { Position } from "../../model/data/read.ts";
import { bindFilter, type Filter } from "../restrictions/filter.ts";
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
  const { layout } = select.plan;
  const passes = bindAllFilters(select);
  const pages = new PageReader(select);
  const group = new Group(select);
  let firstRange = 0;
  for (let range = 0; range < select.rangeCount; range++) {
    let after: Position | undefined;
    do {
      const page = await pages.read(range, after, stepRows, stepTombstones);
      for (const row of layout.decode(page)) {
        const reader = layout.readerOf(row);
        if (passes(reader)) group.add(row, reader);
      }
      after = page.next;
    } while (after !== undefined);
    if (group.firstRow === undefined) firstRange++;
  }
  return { group, firstRange };
}

function bindAllFilters({ plan, request }: BoundSelect): Filter {
  return bindFilter([...plan.where.partitionFilter, ...plan.where.rowFilter], request.values);
}
