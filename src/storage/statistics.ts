/** What a shard's storage holds right now, as plain data. */
export interface ShardStatistics {
  readonly memoryBudgetBytes: number;
  readonly memtableBytes: number;
  readonly cacheBytes: number;
  readonly cacheHits: number;
  readonly cacheMisses: number;
  /** By reads, from the cache or not. */
  readonly dataBlocksRead: number;
  /** Since the start, by the wall clock. */
  readonly longestBackgroundTurnMs: number;
  /** Only those that hold data. */
  readonly tablets: readonly TabletStatistics[];
}

export interface TabletStatistics {
  readonly storageId: number;
  readonly tabletId: number;
  readonly fileCount: number;
  readonly diskBytes: number;
  readonly memtableBytes: number;
}
