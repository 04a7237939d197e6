/** What one shard does to its files when another asks. Requests and answers survive JSON. */

import type { MetadataStore } from "../../model/cluster/metadata.ts";
import type { ColumnChange } from "../../model/schema/dropped-cells.ts";
import type { ScrubAction } from "../../storage/compaction/scrub.ts";
import { largeDataOf } from "../../storage/sstable/large-data.ts";
import type { Storage } from "../../storage/storage.ts";
import type { OutsideFile } from "../../storage/tablet/adoption.ts";
import type { SourceScan } from "../../storage/tablet/source-scan.ts";
import { estimateSizes } from "./size-estimates.ts";

/** Storage ids, or none for every table. */
type Tables = readonly number[] | undefined;

export type ShardOperations = ReturnType<typeof shardOperations>;

export function shardOperations(storage: Storage, metadata: MetadataStore, self: { shard: number; count: number }) {
  const { maintenance } = storage;
  const tableOf = (storageId: number) => metadata.current.placements.get(storageId)?.table;
  const existing = (storageIds: readonly number[]) => storageIds.flatMap((storageId) => tableOf(storageId) ?? []);
  return {
    flush: (tables: Tables) => storage.flush(tables),
    cleanUp: (tables: Tables) => maintenance.cleanUp(tables),
    reshape: (tables: Tables) => maintenance.reshape(tables),
    upgrade: ({ tables, skipCurrent }: { tables: Tables; skipCurrent: boolean }) =>
      maintenance.upgrade(tables, skipCurrent),
    scrub: ({ tables, action, quarantined }: { tables: Tables; action: ScrubAction; quarantined: boolean }) =>
      quarantined ? maintenance.scrubQuarantine(tables, action === "salvage") : maintenance.scrub(tables, action),

    setAutoCompaction({ tables, enabled }: { tables: readonly number[]; enabled: boolean }) {
      for (const table of existing(tables)) maintenance.setAutoCompaction(table, enabled);
    },
    isAutoCompacting: (tables: readonly number[]) =>
      existing(tables).every((table) => maintenance.isAutoCompacting(table)),
    pendingCompactions: () => maintenance.pendingCompactions,
    compactionHistory: () => maintenance.history,

    largeData: (tables: Tables) =>
      maintenance.describeFiles(tables).flatMap((file) => {
        const table = tableOf(file.storageId);
        return table ? largeDataOf(table, file) : [];
      }),
    estimateSizes: (tables: Tables) => estimateSizes(maintenance.describeFiles(tables)),
    scanSources: (scan: SourceScan) => maintenance.scanSources(scan),

    tablesWithData: (tables: readonly number[]) => tables.filter((storageId) => maintenance.hasData(storageId)),
    listFiles: (tables: Tables) => maintenance.describeFiles(tables).map(({ path, bytes }) => ({ path, bytes })),
    linkFiles: (request: { storageId: number; directory: string; skipUnreadable: boolean }) =>
      maintenance.linkFiles(request.storageId, request.directory, request.skipUnreadable),
    /** Every shard is given all the files, and takes its share of them. */
    verifyFiles: (files: readonly OutsideFile[]) =>
      maintenance.verifyFiles(files.filter((_, index) => index % self.count === self.shard)),
    adoptFiles: (request: { storageId: number; files: readonly OutsideFile[]; columnChanges: ColumnChange[] }) =>
      maintenance.adoptFiles(request.storageId, request.files, request.columnChanges),
  };
}
