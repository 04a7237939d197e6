export interface StorageSettings {
  readonly dataDirectory: string;
  readonly commitLogDirectory: string;
  /** What this shard's memtables and block cache may hold together. */
  readonly memoryBytes: number;
  readonly commitLogSync: "batch" | "periodic";
  readonly commitLogSyncPeriodMs: number;
  readonly commitLogSegmentBytes: number;
  /** Past this size of one shard's log, the tablets that hold its oldest segment are flushed. */
  readonly commitLogTotalBytes: number;
  /** The size of an SSTable block, for tables that set no `chunk_length_in_kb`. */
  readonly blockBytes: number;
  /** Past these, a flush or compaction records what it wrote as large. */
  readonly largeData: LargeDataThresholds;
}

export interface LargeDataThresholds {
  readonly partitionBytes: number;
  readonly partitionRows: number;
  readonly rowBytes: number;
  readonly cellBytes: number;
  readonly collectionElements: number;
}
