import type { StorageSettings } from "../storage/settings.ts";
import type { Settings } from "./configuration/options.ts";
import { engineBytesFor } from "./memory-budget.ts";

const mebibyte = 2 ** 20;

/** One shard's share of what the options give the whole node. */
export function storageSettingsOf(settings: Settings): StorageSettings {
  const segmentBytes = settings.commitlog_segment_size_in_mb * mebibyte;
  const logBytes = Math.floor((settings.commitlog_total_space_in_mb * mebibyte) / settings.smp);
  return {
    dataDirectory: settings.data_file_directories[0],
    commitLogDirectory: settings.commitlog_directory,
    memoryBytes: engineBytesFor(settings.memory, settings.smp),
    commitLogSync: settings.commitlog_sync,
    commitLogSyncPeriodMs: settings.commitlog_sync_period_in_ms,
    commitLogSegmentBytes: segmentBytes,
    // One segment takes writes while the other's tablets are flushed.
    commitLogTotalBytes: Math.max(logBytes, 2 * segmentBytes),
    blockBytes: 4096,
    largeData: {
      partitionBytes: settings.compaction_large_partition_warning_threshold_mb * 2 ** 20,
      partitionRows: settings.compaction_rows_count_warning_threshold,
      rowBytes: settings.compaction_large_row_warning_threshold_mb * 2 ** 20,
      cellBytes: settings.compaction_large_cell_warning_threshold_mb * 2 ** 20,
      collectionElements: settings.compaction_collection_elements_count_warning_threshold,
    },
  };
}
