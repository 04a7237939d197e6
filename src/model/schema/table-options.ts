export type OptionMap = Readonly<Record<string, string>>;

/** Twenty years, for a default TTL as for that of a write. */
export const maxTtlSeconds = 20 * 365 * 24 * 60 * 60;

export const tombstoneGcModes = ["timeout", "repair", "immediate", "disabled"] as const;

export type TombstoneGc = {
  readonly mode: (typeof tombstoneGcModes)[number];
  readonly propagation_delay_in_seconds: string;
};

/** A table's `WITH` options under their CQL names, validated and with every default filled in. */
export interface TableOptions {
  readonly bloom_filter_fp_chance: number;
  readonly caching: OptionMap;
  readonly comment: string;
  /** `class` has no package. Other keys are present only if they were given. */
  readonly compaction: OptionMap;
  /** Without `sstable_compression`, blocks are stored as they are. */
  readonly compression: OptionMap;
  readonly crc_check_chance: number;
  readonly default_time_to_live: number;
  readonly gc_grace_seconds: number;
  readonly max_index_interval: number;
  readonly memtable_flush_period_in_ms: number;
  readonly min_index_interval: number;
  readonly speculative_retry: string;
  readonly paxos_grace_seconds: number;
  readonly tombstone_gc: TombstoneGc;
}

export const defaultTableOptions: TableOptions = {
  bloom_filter_fp_chance: 0.01,
  caching: { keys: "ALL", rows_per_partition: "ALL" },
  comment: "",
  compaction: { class: "SizeTieredCompactionStrategy" },
  compression: { sstable_compression: "org.apache.cassandra.io.compress.LZ4Compressor" },
  crc_check_chance: 1,
  default_time_to_live: 0,
  gc_grace_seconds: 864_000,
  max_index_interval: 2048,
  memtable_flush_period_in_ms: 0,
  min_index_interval: 128,
  speculative_retry: "99.0PERCENTILE",
  paxos_grace_seconds: 864_000,
  tombstone_gc: { mode: "timeout", propagation_delay_in_seconds: "3600" },
};
