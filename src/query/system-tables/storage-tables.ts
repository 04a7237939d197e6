/** The tables of `system` that show this node's files: large data, past compactions and snapshots. */
import { types } from "../../model/types/cql-type.ts";
import { decodeText } from "../../model/types/scalars.ts";
import { mapOf } from "../../model/types/type-relations.ts";
import type { LargeData } from "../../storage/sstable/large-data.ts";
import type { QueryContext } from "../context.ts";
import { narrow } from "./keyspace-outline.ts";
import type { KeyHints, VirtualRow, VirtualTableSpec } from "./virtual-table.ts";

const { bigint, int, text, timestamp, uuid } = types;

const byTable = { keyspace_name: text, table_name: text };

export const storageTables: readonly VirtualTableSpec[] = [
  {
    name: "large_partitions",
    comment: "The largest partitions of each file that are past the warning thresholds",
    partitionKey: byTable,
    clusteringKey: { sstable_name: text, partition_size: bigint, partition_key: text },
    descending: ["partition_size"],
    columns: { compaction_time: timestamp, rows: bigint, dead_rows: bigint, range_tombstones: bigint },
    rows: largeRows("partition", ({ bytes, count }) => ({ partition_size: bytes, rows: count })),
  },
  {
    name: "large_rows",
    comment: "The largest rows of each file that are past the warning threshold",
    partitionKey: byTable,
    clusteringKey: { sstable_name: text, row_size: bigint, partition_key: text, clustering_key: text },
    descending: ["row_size"],
    columns: { compaction_time: timestamp },
    rows: largeRows("row", ({ bytes }) => ({ row_size: bytes })),
  },
  {
    name: "large_cells",
    comment: "The largest cells and collections of each file that are past the warning thresholds",
    partitionKey: byTable,
    clusteringKey: {
      sstable_name: text,
      cell_size: bigint,
      partition_key: text,
      clustering_key: text,
      column_name: text,
    },
    descending: ["cell_size"],
    columns: { collection_elements: bigint, compaction_time: timestamp },
    rows: largeRows("cell", ({ bytes, count, column }) => ({
      cell_size: bytes,
      collection_elements: count,
      column_name: column,
    })),
  },
  {
    name: "compaction_history",
    comment: "The latest compactions since this node started",
    partitionKey: { id: uuid },
    columns: {
      bytes_in: bigint,
      bytes_out: bigint,
      columnfamily_name: text,
      compacted_at: timestamp,
      keyspace_name: text,
      rows_merged: mapOf(int, bigint, true),
    },
    rows: async ({ maintenance }) =>
      (await maintenance.onEveryShard("compactionHistory", undefined)).flat().map((record) => ({
        id: record.id,
        bytes_in: record.bytesIn,
        bytes_out: record.bytesOut,
        columnfamily_name: record.table,
        compacted_at: record.finishedAtMs,
        keyspace_name: record.keyspace,
      })),
  },
  {
    name: "snapshots",
    comment: "The snapshots on this node, with their bytes in all and those that only snapshots hold",
    partitionKey: { keyspace_name: text },
    clusteringKey: { table_name: text, snapshot_name: text },
    columns: { live: bigint, total: bigint },
    rows: async ({ snapshots }) =>
      (await snapshots.list()).snapshots.map((snapshot) => ({
        keyspace_name: snapshot.keyspace,
        table_name: snapshot.table,
        snapshot_name: snapshot.tag,
        live: snapshot.ownBytes,
        total: snapshot.totalBytes,
      })),
  },
];

function largeRows(kind: LargeData["kind"], figuresOf: (item: LargeData) => VirtualRow): VirtualTableSpec["rows"] {
  return async ({ metadata, maintenance }: QueryContext, hints: KeyHints) => {
    const [keyspace, table] = hints.slice(0, 2).map(decodeText);
    const tables = narrow(metadata.current.keyspaces, keyspace).flatMap(({ tables }) => narrow(tables, table));
    const storageIds = tables.map(({ storageId }) => storageId);
    const items = (await maintenance.onEveryShard("largeData", storageIds)).flat();
    return items
      .filter((item) => item.kind === kind)
      .map((item) => ({
        keyspace_name: item.keyspace,
        table_name: item.table,
        sstable_name: item.path,
        partition_key: item.partitionKey,
        clustering_key: item.clusteringKey,
        compaction_time: item.writtenAtMs,
        ...figuresOf(item),
      }));
  };
}
