/** A table's `WITH` options under their CQL names, validated and with every default filled in. */
export interface TableOptions {
  readonly comment: string;
  readonly default_time_to_live: number;
  readonly gc_grace_seconds: number;
  readonly bloom_filter_fp_chance: number;
  readonly compaction: Readonly<Record<string, string>>;
  /** Without `sstable_compression`, blocks are stored as they are. */
  readonly compression: Readonly<Record<string, string>>;
}

export const defaultTableOptions: TableOptions = {
  comment: "",
  default_time_to_live: 0,
  gc_grace_seconds: 864_000,
  bloom_filter_fp_chance: 0.01,
  compaction: { class: "SizeTieredCompactionStrategy" },
  compression: { sstable_compression: "org.apache.cassandra.io.compress.LZ4Compressor" },
};
