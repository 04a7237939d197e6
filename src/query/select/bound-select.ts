/** A plan with its values bound: the ranges that one request reads, its limits, and the way to read a page of them. */

import { type Completion, deliver } from "../../model/completion.ts";
import { type Page, type Position, type ReadLimits, unlimited } from "../../model/data/read.ts";
import { addCommandFlag, commandFlags } from "../../model/data/read-command.ts";
import type { Table } from "../../model/schema/table.ts";
import type { QueryContext } from "../context.ts";
import type { Request } from "../request.ts";
import { checkKeyCombinations } from "../restrictions/key-set.ts";
import {
  type Bound,
  bytesOfPart,
  type Key,
  loadClustering,
  loadPartitionKey,
  type Slice,
} from "../restrictions/keys.ts";
import { bindTokenRanges, type TokenRange } from "../restrictions/token-range.ts";
import { readFragments } from "./fragments/read-fragments.ts";
import { pageBytes } from "./limits.ts";
import { decodePagingState, firstPage, type PagingState } from "./paging-state.ts";
import type { SelectPlan } from "./plan/plan.ts";

const none: readonly never[] = [];

export class BoundSelect {
  readonly plan: SelectPlan;
  readonly context: QueryContext;
  readonly request: Request;
  /** The ranges are either these or partitions. */
  readonly tokenRanges: readonly TokenRange[];
  readonly rangeCount: number;
  readonly start: PagingState;
  /** What earlier pages have left of LIMIT. */
  readonly limit: number;
  readonly perPartitionLimit: number;
  /** Whether ORDER BY has the rows of several partitions to sort together. */
  readonly sortsPartitions: boolean;
  readonly nowSeconds: number;
  readonly #partitions: readonly Key[];
  readonly #slices: readonly Slice[];

  /** A shard that does its share of an aggregate is given its token ranges. */
  constructor(plan: SelectPlan, context: QueryContext, request: Request, share?: readonly TokenRange[]) {
    const { partitions, clustering, tokens } = plan.where;
    const { values, pagingState } = request;
    this.plan = plan;
    this.context = context;
    this.request = request;

    this.#partitions = partitions ? partitions.keys(values) : none;
    this.#slices = partitions ? clustering.slices(values) : none;
    checkKeyCombinations(this.#partitions.length, this.#slices.length);
    this.tokenRanges = partitions ? none : (share ?? bindTokenRanges(tokens, values));
    this.rangeCount = this.#slices.length > 0 ? this.#partitions.length : this.tokenRanges.length;

    this.start = pagingState?.length ? decodePagingState(pagingState, this.rangeCount) : firstPage;
    this.limit = Math.min(plan.limit.bind(values), this.start.rowsLeft);
    this.sortsPartitions = plan.shape === "staged" && this.rangeCount > 1 && plan.ordering.acrossPartitions.length > 0;
    // No partition can give more than LIMIT rows to a sorted result.
    const ceiling = plan.firstRowOnly ? 1 : this.sortsPartitions ? this.limit : unlimited;
    this.perPartitionLimit = Math.min(plan.perPartitionLimit.bind(values), ceiling);
    this.nowSeconds = request.nowSeconds ?? Math.floor(context.env.clock.nowMs() / 1000);
  }

  /** The page is valid only while it is delivered. */
  read(range: number, after: Position | undefined, rows: number, tombstones: number, done: Completion<Page>): void {
    const { plan, context } = this;
    const partition = this.#partitions[range];
    if (partition) this.#beginPartition(partition);
    else this.#beginScan(this.tokenRanges[range] as TokenRange);

    // The engine can keep the count unless rows are lost to a filter or merged into groups before they are counted.
    const countsRows = plan.where.rowFilter.length === 0 && (plan.groupKey === undefined || plan.firstRowOnly);
    const rowsPerPartition = countsRows ? this.perPartitionLimit : unlimited;
    const limits = { rows, rowsPerPartition, bytes: pageBytes, tombstones };
    const command = context.builders.read.finish(limits, this.nowSeconds, after);
    if (plan.bypassCache) addCommandFlag(command, commandFlags.bypassCache);
    if (plan.virtual) deliver(plan.virtual.read(context, command, this.#keyHints(partition)), done);
    else if (plan.fragmentsOf) deliver(this.#readFragments(plan.fragmentsOf, range, limits, after), done);
    else context.coordinator.read(command, this.request, done);
  }

  #beginPartition(partition: Key): void {
    const { table, projection, ordering, where } = this.plan;
    const { key, read } = this.context.builders;
    const { values } = this.request;
    loadPartitionKey(key, partition, values);
    read.beginPartition(table, projection, ordering.reversed);
    if (where.clustering.restrictions.length === 0) return;
    for (let index = 0; index < this.#slices.length; index++) {
      const { start, end } = this.#slices[index] as Slice;
      loadClustering(key, table, start.prefix, values);
      read.beginSlice(start.side);
      if (end.prefix !== start.prefix) loadClustering(key, table, end.prefix, values);
      read.endSlice(end.side);
    }
  }

  #beginScan({ firstToken, lastToken }: TokenRange): void {
    this.context.builders.read.beginScan(this.plan.table, this.plan.projection, firstToken, lastToken);
  }

  /** The key builder still holds the range's partition, if it is one. */
  #readFragments(stored: Table, range: number, limits: ReadLimits, after: Position | undefined): Promise<Page> {
    const { plan, context, request } = this;
    const bytesOf = (parts: Key) => parts.map((part) => new Uint8Array(bytesOfPart(part, request.values)));
    const bind = ({ prefix, side }: Bound) => ({ prefix: bytesOf(prefix), side });
    const key = this.#partitions[range];
    const slices = this.#slices.map(({ start, end }) => ({ start: bind(start), end: bind(end) }));
    const partition = key && { key: bytesOf(key), token: context.builders.key.token(), slices };
    const selection = { table: plan.table, outputs: plan.layout.outputs, limits, partition };
    const tokens = partition ? { firstToken: partition.token, lastToken: partition.token } : this.tokenRanges[range];
    return readFragments(context, stored, selection, tokens as TokenRange, after);
  }

  #keyHints(partition: Key | undefined): Uint8Array[] {
    const parts = partition ? [...partition, ...(this.plan.where.clustering.prefixes.plainKey ?? [])] : [];
    return parts.map((part) => bytesOfPart(part, this.request.values));
  }
}
