/** One execution of a write, with every function evaluated. What is left to do only moves bytes, and can be repeated. */
import type { Timestamp } from "../../model/data/builders.ts";
import { invalid } from "../../model/errors.ts";
import type { BoundValues, Request } from "../request.ts";
import { checkKeyCombinations } from "../restrictions/key-set.ts";
import type { Key, KeyPart, Slice } from "../restrictions/keys.ts";
import { type Operation, settle } from "./operation.ts";
import { isDense } from "./target-rules.ts";
import type { WritePlan } from "./write-plan.ts";

export interface BoundWrite {
  readonly plan: WritePlan;
  /** What the keys and operations refer to. */
  readonly values: BoundValues;
  /** None if the WHERE clause names no row. */
  readonly partitions: readonly Key[];
  /** Clustering keys: the one empty key if only static cells are named, none for a range deletion. */
  readonly rows: readonly Key[];
  readonly ranges: readonly Slice[];
  readonly operations: readonly Operation[];
  readonly ttlSeconds: number;
  /** Undefined leaves it to the request. */
  readonly timestamp: Timestamp | undefined;
}

const nothing: readonly never[] = [];

/** For one row of markers and constants, the result is all that this allocates. */
export function bindWrite(plan: WritePlan, bound: BoundValues, request: Request): BoundWrite {
  const { table, clustering, using } = plan;
  const values = plan.readDocument === undefined ? bound : plan.readDocument(bound);
  const partitions = plan.partitions.keys(values);
  const deletesRanges = plan.effect === "delete-ranges";
  const rows = deletesRanges ? nothing : clustering.prefixes.keys(values);
  const ranges = deletesRanges ? clustering.slices(values) : nothing;
  checkKeyCombinations(partitions.length, rows.length + ranges.length);
  if (hasEmptyKey(partitions, values)) throw invalid("Key may not be empty");
  if (isDense(table) && table.clusteringKey.length === 1 && !plan.effect.startsWith("delete")) {
    if (hasEmptyKey(rows, values))
      throw invalid(`Invalid empty or null value for column ${table.clusteringKey[0]?.name}`);
  }
  using.applyTimeout(bound, request);
  return {
    plan,
    values,
    partitions: rows.length + ranges.length > 0 ? partitions : nothing,
    rows,
    ranges,
    operations: plan.hasComputedOperands ? settleAll(plan.operations, values) : plan.operations,
    ttlSeconds: using.ttlSeconds(bound) ?? table.options.default_time_to_live,
    timestamp: using.timestamp(bound),
  };
}

/** Apart, because a closure in `bindWrite` would make every call allocate its scope. */
function settleAll(operations: readonly Operation[], values: BoundValues): Operation[] {
  return operations.map((operation) => settle(operation, values));
}

/** A key of several parts is never empty, whatever they are. */
function hasEmptyKey(keys: readonly Key[], { spans }: BoundValues): boolean {
  for (const key of keys) {
    if (key.length !== 1) return false;
    const part = key[0] as KeyPart;
    if ((typeof part === "number" ? spans[2 * part + 1] : part.length) === 0) return true;
  }
  return false;
}
