/** Encodes a read's outputs as the program that `wasm/merge/projection.ts` runs for each row. */
import { hiddenUpTo } from "../schema/dropped-cells.ts";
import type { Column, Table } from "../schema/table.ts";
import { isMultiCell } from "../types/cql-type.ts";
import type { Output, Projection } from "./read.ts";

const operations = {
  partitionComponent: 0,
  clusteringComponent: 1,
  token: 2,
  position: 3,
  cell: 4,
  writetime: 5,
  ttl: 6,
  list: 7,
  set: 8,
  map: 9,
  udt: 10,
  counter: 11,
  elements: 12,
} as const;

const flags = { compositePartitionKey: 1, readsStaticRow: 2, staticOnlyRows: 4 } as const;

/**
 * With `staticOnlyRows`, a partition that has live static cells and no selected row yields one row, whose clustering
 * and regular columns are null.
 */
export function compileProjection(table: Table, outputs: readonly Output[], staticOnlyRows: boolean): Projection {
  const { droppedColumns } = table.definition;
  const words = [
    flagsOf(table, outputs, staticOnlyRows),
    outputs.length,
    table.clusteringKey.length,
    droppedColumns.length,
    ...outputs.flatMap(encodeOutput),
    ...table.clusteringKey.map(opcodeOf),
    ...droppedColumns.flatMap((column) => [column.id, ...wordsOf(hiddenUpTo(table.definition, column))]),
  ];
  return new Uint8Array(Uint32Array.from(words).buffer);
}

function wordsOf(timestamp: bigint): Uint32Array {
  return new Uint32Array(BigInt64Array.of(timestamp).buffer);
}

function flagsOf(table: Table, outputs: readonly Output[], staticOnlyRows: boolean): number {
  const composite = table.partitionKey.length > 1 ? flags.compositePartitionKey : 0;
  if (staticOnlyRows && table.staticColumns.length > 0) return composite | flags.readsStaticRow | flags.staticOnlyRows;
  const showsStatic = outputs.some((output) => "column" in output && output.column.kind === "static");
  return composite | (showsStatic ? flags.readsStaticRow : 0);
}

/** Two words: the operation with its details, and the column's id or place in the key. */
function encodeOutput(output: Output): number[] {
  if (!("column" in output)) return [operations[output.kind], 0];
  const { column } = output;
  if (column.kind === "partition_key") return [operations.partitionComponent, column.position];
  if (column.kind === "clustering") return [operations.clusteringComponent, column.position];
  const operation = output.kind === "value" ? valueOperation(column) : operations[output.kind];
  const detail =
    column.type.kind === "udt" && operation === operations.udt ? column.type.fields.length : opcodeOf(column);
  return [operation | (column.kind === "static" ? 0x100 : 0) | (detail << 16), column.id];
}

function valueOperation({ type }: Column): number {
  if (type.kind === "counter") return operations.counter;
  return isMultiCell(type) ? operations[type.kind as "list" | "set" | "map" | "udt"] : operations.cell;
}

function opcodeOf(column: Column): number {
  return column.order[0] as number;
}
