/** All that a SELECT decides before it sees a value. */
import type { Projection } from "../../../model/data/read.ts";
import type { Table } from "../../../model/schema/table.ts";
import type { AggregateCall, ColumnValue, Expression } from "../../expression/expression.ts";
import type { ReadWhere } from "../../restrictions/where.ts";
import type { ColumnSpec } from "../../result.ts";
import type { VirtualTable } from "../../system-tables/virtual-table.ts";
import type { RowLayout } from "./row-layout.ts";
import type { RowLimit } from "./row-limit.ts";

/** How the engine's rows become the result's. */
export type Shape =
  /** They are the result's, byte for byte. */
  | "verbatim"
  /** They are filtered, grouped, computed on or sorted, in a pass that can end after any row or group. */
  | "staged"
  /** They all go into the aggregates of one row. */
  | "aggregate";

export interface Ordering {
  /** Against the order of storage. */
  readonly reversed: boolean;
  /** The columns by which rows of several partitions are sorted together; none if partitions follow each other. */
  readonly acrossPartitions: readonly ColumnValue[];
}

export interface SelectPlan {
  /** With `keyspace`, what another shard needs to make the same plan. */
  readonly text: string;
  readonly keyspace: string | undefined;
  readonly variables: readonly ColumnSpec[];

  readonly table: Table;
  readonly virtual: VirtualTable | undefined;
  /** With MUTATION_FRAGMENTS, the stored table, from which `table` is derived. */
  readonly fragmentsOf: Table | undefined;
  readonly bypassCache: boolean;
  readonly where: ReadWhere;
  readonly ordering: Ordering;
  readonly layout: RowLayout;
  readonly projection: Projection;

  readonly shape: Shape;
  /** With GROUP BY, what sets the groups of one partition apart. */
  readonly groupKey: readonly Expression[] | undefined;
  readonly aggregates: readonly AggregateCall[];
  /** One for each result column. */
  readonly selectors: readonly Expression[];
  readonly columns: readonly ColumnSpec[];

  /** DISTINCT, or groups that are partitions and have nothing to aggregate. */
  readonly firstRowOnly: boolean;
  readonly perPartitionLimit: RowLimit;
  readonly limit: RowLimit;
  readonly timeout: Expression | undefined;
}
