CREATE TABLE t (k int PRIMARY KEY) WITH comment = 'kept' AND gc_grace_seconds = '60' AND caching = {'keys': 'none'}
  AND speculative_retry = '99.5p' AND compaction = {'class': 'SizeTieredCompactionStrategy', 'min_threshold': 2};
ALTER TABLE t WITH default_time_to_live = 5 AND compression = {'class': 'LZ4Compressor', 'chunk_length_kb': 8};
DESCRIBE TABLE t;
> keyspace_name | type  | name | create_statement
> --------------+-------+------+-----------------
> ks            | table | t    | CREATE TABLE ks.t (
>     k int,
>     PRIMARY KEY (k)
> ) WITH bloom_filter_fp_chance = 0.01
>     AND caching = {'keys': 'NONE', 'rows_per_partition': 'ALL'}
>     AND comment = 'kept'
>     AND compaction = {'class': 'SizeTieredCompactionStrategy', 'min_threshold': '2'}
>     AND compression = {'sstable_compression': 'org.apache.cassandra.io.compress.LZ4Compressor', 'chunk_length_in_kb': '8'}
>     AND crc_check_chance = 1
>     AND default_time_to_live = 5
>     AND gc_grace_seconds = 60
>     AND max_index_interval = 2048
>     AND memtable_flush_period_in_ms = 0
>     AND min_index_interval = 128
>     AND speculative_retry = '99.5PERCENTILE'
>     AND paxos_grace_seconds = 864000
>     AND tombstone_gc = {'mode': 'timeout', 'propagation_delay_in_seconds': '3600'};

-- What storage does not act on is recorded, with a warning.
ALTER TABLE t WITH compaction = {'class': 'UnifiedCompactionStrategy'};
> Warning: The compaction 'UnifiedCompactionStrategy' is recorded, but the table uses 'SizeTieredCompactionStrategy'

ALTER TABLE t WITH compaction = {'class': 'org.apache.cassandra.db.compaction.LeveledCompactionStrategy'}
  AND compression = {'sstable_compression': 'ZstdWithDictsCompressor', 'compression_level': 5}
  AND tombstone_gc = {'mode': 'immediate'};
SELECT compaction, compression FROM system_schema.tables WHERE keyspace_name = 'ks';
> compaction                             | compression
> ---------------------------------------+-----------------------------------------------------------------------------
> {'class': 'LeveledCompactionStrategy'} | {'compression_level': '5', 'sstable_compression': 'ZstdWithDictsCompressor'}
ALTER TABLE t WITH compression = {'enabled': false} AND tombstone_gc = {} AND paxos_grace_seconds = 258;
SELECT compression, extensions FROM system_schema.tables WHERE keyspace_name = 'ks';
> compression | extensions
> ------------+------------------------------------
> {}          | {'paxos_grace_seconds': 0x02010000}

-- The options of a schema dump from Cassandra are accepted.
ALTER TABLE t WITH additional_write_policy = '99p' AND allow_auto_snapshot = true AND cdc = false AND extensions = {}
  AND incremental_backups = true AND memtable = 'default' AND read_repair = 'BLOCKING'
  AND speculative_retry = 'MIN(99p, 50ms)';
SELECT speculative_retry FROM system_schema.tables WHERE keyspace_name = 'ks';
> speculative_retry
> ---------------------------
> MIN(99.0PERCENTILE,50.00ms)

-- Features that are not here cannot be switched on.
ALTER TABLE t WITH cdc = {'enabled': true};
> ConfigurationError: Change data capture (cdc) is not supported
ALTER TABLE t WITH per_partition_rate_limit = {'max_reads_per_second': 10};
> ConfigurationError: The per_partition_rate_limit option is not supported
ALTER TABLE t WITH synchronous_updates = true;
> Invalid: The synchronous_updates option is only applicable to materialized views, not to base tables

-- Wrong names and values.
ALTER TABLE t WITH constructor = 1;
> SyntaxError: Unknown property 'constructor'
ALTER TABLE t WITH id = 5a1c395e-b41f-11e5-9f22-ba0be0483c18;
> ConfigurationError: Cannot alter table id
ALTER TABLE t WITH comment = {'a': 'b'};
> SyntaxError: Invalid value for property 'comment'. It should be a string
ALTER TABLE t WITH caching = 'ALL';
> SyntaxError: Invalid value for property 'caching'. It should be a map
ALTER TABLE t WITH caching = {'rows_per_partition': 'some'};
> ConfigurationError: rows_per_partition value (some) must be one of ALL, NONE
ALTER TABLE t WITH gc_grace_seconds = -1;
> ConfigurationError: gc_grace_seconds value (-1) must be non negative
ALTER TABLE t WITH gc_grace_seconds = 1.5;
> ConfigurationError: gc_grace_seconds value (1.5) must be an integer
ALTER TABLE t WITH default_time_to_live = 630720001;
> ConfigurationError: default_time_to_live value (630720001) must be at most 630720000
ALTER TABLE t WITH bloom_filter_fp_chance = 0;
> ConfigurationError: bloom_filter_fp_chance value (0) must be larger than 0.0000671
ALTER TABLE t WITH crc_check_chance = NaN;
> ConfigurationError: crc_check_chance value (NaN) must be a number
ALTER TABLE t WITH min_index_interval = 4096;
> ConfigurationError: max_index_interval value (2048) must be at least min_index_interval (4096)
ALTER TABLE t WITH speculative_retry = '101p';
> ConfigurationError: speculative_retry value (101p) must be ALWAYS, NONE, a percentile up to 100 or a time in ms
ALTER TABLE t WITH tombstone_gc = {'mode': 'sometimes'};
> ConfigurationError: mode value (sometimes) must be one of timeout, repair, immediate, disabled
ALTER TABLE t WITH compaction = {'min_threshold': 4};
> ConfigurationError: Missing sub-option 'class' for the 'compaction' option.
ALTER TABLE t WITH compaction = {'class': 'toString'};
> ConfigurationError: Unable to find compaction strategy class 'toString'
ALTER TABLE t WITH compaction = {'class': 'SizeTieredCompactionStrategy', 'sstable_size_in_mb': 1};
> ConfigurationError: Invalid compaction strategy options {"sstable_size_in_mb": "1"} for chosen strategy type
ALTER TABLE t WITH compaction = {'class': 'SizeTieredCompactionStrategy', 'min_threshold': 33};
> ConfigurationError: min_threshold value (33) must be at most max_threshold (32)
ALTER TABLE t WITH compaction = {'class': 'SizeTieredCompactionStrategy', 'bucket_high': 1};
> ConfigurationError: bucket_high value (1) must be greater than 1.0
ALTER TABLE t WITH compaction = {'class': 'TimeWindowCompactionStrategy', 'compaction_window_unit': 'WEEKS'};
> ConfigurationError: Invalid window unit WEEKS for compaction_window_unit: use MINUTES, HOURS, DAYS
ALTER TABLE t WITH compaction = {'class': 'UnifiedCompactionStrategy', 'scaling_parameters': 'X4'};
> ConfigurationError: scaling_parameters value (X4) must be a list such as T4, L10, N
ALTER TABLE t WITH compression = {'chunk_length_in_kb': 4};
> ConfigurationError: Missing sub-option 'class' for the 'compression' option.
ALTER TABLE t WITH compression = {'class': 'RarCompressor'};
> ConfigurationError: Unknown sstable_compression 'RarCompressor'
ALTER TABLE t WITH compression = {'class': 'LZ4Compressor', 'chunk_length_in_kb': 12};
> ConfigurationError: chunk_length_in_kb must be a power of 2
ALTER TABLE t WITH compression = {'class': 'LZ4Compressor', 'compression_level': 3};
> ConfigurationError: Unknown compression options compression_level
ALTER TABLE t WITH compression = {'class': 'LZ4Compressor', 'sstable_compression': 'LZ4Compressor'};
> ConfigurationError: The 'sstable_compression' and 'class' options mean the same: give only one
ALTER TABLE t WITH compression = {'class': 'LZ4Compressor', 'enabled': false};
> ConfigurationError: If the 'enabled' option is set to false no other options must be specified
