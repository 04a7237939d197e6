/** Gathers a request's counter increments by partition, so that each partition is locked and read once. */
import type { Access, Coordinator, CounterIncrement } from "../../coordinator/coordinator.ts";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { decodeBigint } from "../../model/types/scalars.ts";
import { evaluate, isUnset } from "../expression/evaluate.ts";
import type { BoundValues } from "../request.ts";
import { bytesOfPart, type Key } from "../restrictions/keys.ts";
import type { BoundWrite } from "./bound-write.ts";
import { type MutationSet, mutationOverheadBytes, nameOfKey } from "./mutation-set.ts";
import type { Operation } from "./operation.ts";
import type { WritePlan } from "./write-plan.ts";

/** About the size of a counter's cell. */
const incrementBytes = 64;

interface PartitionIncrements {
  readonly table: Table;
  readonly partitionKey: readonly Uint8Array[];
  readonly increments: CounterIncrement[];
}

/** If not, a write to a counter table is a deletion, which is a mutation like any other. */
export function incrementsCounters({ operations: [first] }: WritePlan): boolean {
  return first?.kind === "increment" || first?.kind === "decrement";
}

export class CounterChanges {
  readonly #partitions = new Map<string, PartitionIncrements>();
  readonly #size: MutationSet;

  constructor(size: MutationSet) {
    this.#size = size;
  }

  add(write: BoundWrite): void {
    const { table } = write.plan;
    const added = incrementsOf(write);
    if (added.length === 0) return;
    for (const partition of write.partitions) {
      this.#size.charge(mutationOverheadBytes + added.length * incrementBytes);
      const name = `${table.storageId}/${nameOfKey(partition, write.values)}`;
      const partitionKey = bytesOfKey(partition, write.values);
      const { increments } = this.#partitions.getOrInsert(name, { table, partitionKey, increments: [] });
      for (const increment of added) increments.push(increment);
    }
  }

  async apply(coordinator: Coordinator, access: Access): Promise<void> {
    await Promise.all(
      Array.from(this.#partitions.values(), ({ table, partitionKey, increments }) =>
        coordinator.addToCounters(table, partitionKey, increments, access),
      ),
    );
  }
}

function incrementsOf({ operations, rows, values }: BoundWrite): CounterIncrement[] {
  const rowKeys = rows.map((row) => bytesOfKey(row, values));
  return operations
    .filter(({ value }) => !isUnset(value, values))
    .flatMap((operation) => {
      const { column } = operation;
      const delta = deltaOf(operation, values);
      return (column.kind === "static" ? [[]] : rowKeys).map((clusteringKey) => ({ clusteringKey, column, delta }));
    });
}

function deltaOf({ kind, column, value }: Operation, values: BoundValues): bigint {
  const bytes = evaluate(value, values);
  if (!bytes?.length)
    throw invalid(`Invalid ${bytes ? "empty" : "null"} value for counter increment of ${column.name}`);
  const amount = decodeBigint(bytes);
  if (kind === "increment") return amount;
  if (BigInt.asIntN(64, -amount) === -amount) return -amount;
  throw invalid(`The negation of ${amount} overflows supported counter precision (signed 8 bytes integer)`);
}

function bytesOfKey(key: Key, values: BoundValues): Uint8Array[] {
  return key.map((part) => bytesOfPart(part, values));
}
