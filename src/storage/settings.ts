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
  /** The size at which an SSTable block is closed. */
  readonly blockBytes: number;
}
