/** The engine and hand-made tables, for tests below the query layer. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { copyOf, spanOf } from "../../../src/model/byte-span.ts";
import { unlimited } from "../../../src/model/data/read.ts";
import { firstColumnId } from "../../../src/model/schema/table.ts";
import { defaultTableOptions } from "../../../src/model/schema/table-options.ts";

export const engineModule = new WebAssembly.Module(readFileSync(join(import.meta.dir, "../../../build/engine.wasm")));

export const noLimits = { rows: unlimited, rowsPerPartition: unlimited, bytes: unlimited, tombstones: unlimited };

/** Columns are `[name, type, kind, descending]`. */
export function defineTable(columns, options = {}) {
  return {
    id: "00000000-0000-4000-8000-000000000001",
    keyspace: "ks",
    name: "t",
    columns: columns.map(([name, type, kind = "regular", descending = false], index) => {
      return { id: firstColumnId + index, name, type, kind, descending };
    }),
    droppedColumns: [],
    compactStorage: false,
    options: { ...defaultTableOptions, ...options },
  };
}

export function setKey({ key }, table, partition, clustering = []) {
  key.beginPartition(partition.length);
  for (const value of partition) key.addPartitionComponent(value, 0, value.length);
  setClustering({ key }, table, clustering);
}

export function setClustering({ key }, table, clustering) {
  key.clearClustering();
  for (const [position, value] of clustering.entries()) {
    key.addClustering(table.clusteringKey[position], value, 0, value.length);
  }
}

export function kept(span) {
  return spanOf(copyOf(span));
}

export function int(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}
