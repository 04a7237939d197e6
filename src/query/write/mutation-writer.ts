/** Builds the mutations of one request. Cells go from the bound values straight into the shard's builders. */
import type { Mutation, Timestamp } from "../../model/data/builders.ts";
import type { ColumnKind } from "../../model/schema/table.ts";
import type { QueryContext } from "../context.ts";
import { locate, ValueSpan } from "../expression/evaluate.ts";
import { nullLength, type Request, unsetLength } from "../request.ts";
import { type Key, loadClustering, loadPartitionKey, type Slice } from "../restrictions/keys.ts";
import type { BoundWrite } from "./bound-write.ts";
import { ElementWriter } from "./element-writer.ts";
import type { StoredPartition, StoredRow } from "./stored-partition.ts";

export function nowSecondsOf({ env }: QueryContext, request: Request): number {
  return request.nowSeconds ?? Math.floor(env.clock.nowMs() / 1000);
}

export function timestampOf({ coordinator }: QueryContext, request: Request): Timestamp {
  return request.timestamp ?? coordinator.nextTimestamp();
}

export class MutationWriter {
  readonly #context: QueryContext;
  /** For the statements that name none. */
  readonly #timestamp: Timestamp;
  readonly #nowSeconds: number;
  readonly #span = new ValueSpan();

  constructor(context: QueryContext, timestamp: Timestamp, nowSeconds: number) {
    this.#context = context;
    this.#timestamp = timestamp;
    this.#nowSeconds = nowSeconds;
  }

  /** Valid until the next mutation is begun. `stored` is needed if the plan reads lists. */
  build(write: BoundWrite, partition: Key, stored: StoredPartition | undefined): Mutation {
    const { key, mutation } = this.#context.builders;
    const { plan } = write;
    loadPartitionKey(key, partition, write.values);
    mutation.begin(plan.table, write.timestamp ?? this.#timestamp, write.ttlSeconds, this.#nowSeconds);
    if (plan.hasStaticOperations) {
      mutation.beginStaticRow();
      this.#writeColumns(write, "static", stored?.staticRow);
      mutation.endRow();
    }
    if (plan.effect === "delete-partition") mutation.deletePartition();
    else if (plan.effect === "delete-ranges") for (const range of write.ranges) this.#deleteRange(write, range);
    else if (plan.effect !== "none") for (const row of write.rows) this.#writeRow(write, row, stored);
    return mutation.finish();
  }

  #deleteRange({ plan, values }: BoundWrite, { start, end }: Slice): void {
    const { key, mutation } = this.#context.builders;
    loadClustering(key, plan.table, start.prefix, values);
    mutation.beginRangeDeletion(start.side);
    loadClustering(key, plan.table, end.prefix, values);
    mutation.endRangeDeletion(end.side);
  }

  #writeRow(write: BoundWrite, row: Key, stored: StoredPartition | undefined): void {
    const { key, mutation } = this.#context.builders;
    const { plan, values } = write;
    loadClustering(key, plan.table, row, values);
    mutation.beginRow();
    if (plan.effect === "insert-rows") mutation.markLive();
    else if (plan.effect === "delete-rows") mutation.deleteRow();
    this.#writeColumns(write, "regular", stored?.row(row, values));
    mutation.endRow();
  }

  #writeColumns({ operations, values }: BoundWrite, kind: ColumnKind, stored: StoredRow | undefined): void {
    const { mutation } = this.#context.builders;
    const span = this.#span;
    let elements: ElementWriter | undefined;
    for (const operation of operations) {
      const { column } = operation;
      if (column.kind !== kind) continue;
      if (operation.kind !== "set") {
        elements ??= new ElementWriter(this.#context, values, stored);
        elements.apply(operation);
        continue;
      }
      locate(operation.value, values, span);
      if (span.length === nullLength) mutation.deleteColumn(column);
      else if (span.length !== unsetLength) mutation.setCell(column, span.bytes, span.start, span.length);
    }
  }
}
