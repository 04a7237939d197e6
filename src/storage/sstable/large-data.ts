/** The large partitions, rows and cells that a file's writer noted, in the table's own terms. */
import { isInternal } from "../../model/cluster/internal-tables.ts";
import { decodeClustering, decodePartitionKey } from "../../model/data/stored/key.ts";
import { showValue } from "../../model/data/stored/show.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import type { Logger } from "../../platform/logger.ts";
import type { LargeItem, Properties } from "./properties.ts";

/** A key may have 64 KiB, and these become keys themselves. */
const maxKeyCharacters = 1024;

interface DescribedFile {
  readonly path: string;
  readonly properties: Properties;
}

export interface LargeData extends Pick<LargeItem, "kind" | "bytes" | "count"> {
  readonly keyspace: string;
  readonly table: string;
  readonly path: string;
  readonly writtenAtMs: number;
  readonly partitionKey: string;
  readonly clusteringKey: string;
  /** Of a cell. */
  readonly column: string | undefined;
}

export function largeDataOf(table: Table, { path, properties }: DescribedFile): LargeData[] {
  const { columns, droppedColumns } = table.definition;
  return properties.large.map(({ kind, key: encoded, columnId, bytes, count }) => {
    const key = Buffer.from(encoded, "base64");
    return {
      kind,
      bytes,
      count,
      keyspace: table.keyspace,
      table: table.name,
      path,
      writtenAtMs: properties.writtenAtMs,
      partitionKey: showKey(table.partitionKey, decodePartitionKey(table, key)),
      clusteringKey: kind === "partition" ? "" : showKey(table.clusteringKey, decodeClustering(table, key)),
      column: [...columns, ...droppedColumns].find(({ id }) => id === columnId)?.name,
    };
  });
}

/** Keys are users' data, so the log only says where to find them. */
export function warnOfLargeData(log: Logger, table: Table, { path, properties }: DescribedFile): void {
  if (isInternal(table)) return;
  for (const [kind, items] of Map.groupBy(properties.large, (item) => item.kind)) {
    const bytes = Math.max(...items.map((item) => item.bytes));
    log.warn(
      "large_data",
      `Writing large ${kind} of ${table.keyspace}.${table.name} (${bytes} bytes) to ${path}: see system.large_${kind}s`,
    );
  }
}

function showKey(columns: readonly Column[], values: readonly Uint8Array[]): string {
  const text = values.map((value, index) => showValue((columns[index] as Column).type, value)).join(":");
  return text.length > maxKeyCharacters ? `${text.slice(0, maxKeyCharacters)}…` : text;
}
