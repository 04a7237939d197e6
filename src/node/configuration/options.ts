/**
 * Every option of a node. An entry here is all it takes to get a flag, a YAML key, an environment variable, a line in
 * `--help` and a row in `system.config`; `bun run docs` then adds it to `docs/configuration.md`.
 */
import {
  address,
  boolean,
  endpoints,
  integer,
  list,
  type OptionType,
  oneDirectory,
  oneOf,
  size,
  text,
} from "./option-types.ts";

export interface Option<Value> {
  readonly type: OptionType<Value>;
  /** The value, or in words how `defaults.ts` works it out from the machine and the other options. */
  readonly default: Value | Derived;
  readonly help: string;
  /** May be changed through `system.config` while the node runs, so read it at each use. */
  readonly live?: true;
  /** Accepted with a notice and without effect, so that a ScyllaDB command line or file works as it is. */
  readonly ignored?: true;
}

export interface Derived {
  readonly derived: string;
}

const port = integer(0, 65_535);
const murmur3Partitioner = oneOf("org.apache.cassandra.dht.murmur3partitioner", "murmur3partitioner");
const milliseconds = integer(1);

export const options = {
  workdir: option(text, "./messina-data", "The directory that holds the node's files."),
  data_file_directories: option(oneDirectory, { derived: "data in workdir" }, "Where SSTables and snapshots are kept."),
  commitlog_directory: option(text, { derived: "commitlog in workdir" }, "Where the commit log is kept."),
  smp: option(integer(1, 256), { derived: "the available cores" }, "The number of shards, each a thread."),
  memory: option(size, { derived: "a quarter of the machine's" }, "The memory budget of the whole process."),
  cluster_name: option(text, "Test Cluster", "Drivers see it, and a node with another name is turned away."),
  seeds: option(
    endpoints,
    { derived: "none, for a cluster of its own" },
    "Nodes through which to find the cluster, each as address or address:port.",
  ),
  dc: option(text, "datacenter1", "The node's datacenter, fixed at its first start."),
  rack: option(text, "rack1", "The node's rack, fixed at its first start."),
  prefer_local: option(boolean, false, "Reach the nodes of the same datacenter at their listen_address."),
  num_tokens: option(integer(1, 1024), 16, "The node's places on the token ring, chosen at its first start."),
  default_log_level: option(oneOf("error", "warn", "info", "debug"), "info", "The least severe events to log."),

  listen_address: option(address, "127.0.0.1", "The node's own address."),
  rpc_address: option(address, { derived: "listen_address" }, "Where CQL clients are accepted."),
  api_address: option(
    address,
    { derived: "listen_address if loopback, else 127.0.0.1" },
    "Where the REST API listens.",
  ),
  broadcast_address: option(address, { derived: "listen_address" }, "The node's own address, as advertised."),
  broadcast_rpc_address: option(
    address,
    { derived: "rpc_address, or broadcast_address for a wildcard" },
    "Where drivers are told to connect.",
  ),
  storage_port: option(
    port,
    { derived: "7000, or 0 if native_transport_port is 0" },
    "The port for other nodes; 0 picks a free one.",
  ),
  native_transport_port: option(port, 9042, "The CQL port; 0 picks a free one."),
  native_shard_aware_transport_port: option(
    port,
    { derived: "19042 beside port 9042, else a free one" },
    "The CQL port on which a driver chooses its shard; 0 picks a free one.",
  ),
  api_port: option(port, 10_000, "The REST API's port; 0 picks a free one."),

  commitlog_sync: option(
    oneOf("batch", "periodic"),
    "batch",
    "Acknowledge a write once it is on disk (batch) or once the operating system has it (periodic).",
  ),
  commitlog_sync_period_in_ms: option(milliseconds, 10_000, "The time between syncs in periodic mode."),
  commitlog_segment_size_in_mb: option(integer(1, 1024), 32, "The size of one commit log file."),
  commitlog_total_space_in_mb: option(
    integer(-1),
    { derived: "memory, and at least four segments a shard" },
    "The size of all shards' commit logs past which the oldest writes are flushed; -1 or 0 is the default.",
  ),

  auto_snapshot: live(boolean, true, "Take a snapshot of a table's data before DROP or TRUNCATE removes it."),
  compaction_large_partition_warning_threshold_mb: option(integer(0), 1000, "The size of a large partition."),
  compaction_rows_count_warning_threshold: option(integer(0), 100_000, "The rows of a large partition."),
  compaction_large_row_warning_threshold_mb: option(integer(0), 10, "The size of a large row."),
  compaction_large_cell_warning_threshold_mb: option(integer(0), 1, "The size of a large cell or collection."),
  compaction_collection_elements_count_warning_threshold: option(
    integer(0),
    10_000,
    "The elements of a large collection.",
  ),

  dictionary_check_period_in_s: live(
    integer(1, 86_400),
    900,
    "The time between looks for tables that are due a dictionary.",
  ),
  dictionary_retrain_period_in_s: live(
    integer(0),
    86_400,
    "The least time between two tries for one table's dictionary.",
  ),
  dictionary_min_data_size_in_mb: live(
    integer(0),
    16,
    "The uncompressed data on a node below which a table is not tried.",
  ),
  dictionary_min_improvement_percent: live(
    integer(0, 100),
    5,
    "How much a new dictionary must save to be published; 100 is never.",
  ),

  read_request_timeout_in_ms: live(milliseconds, 5000, "How long a read may take."),
  write_request_timeout_in_ms: live(milliseconds, 2000, "How long a write may take."),
  cas_contention_timeout_in_ms: live(
    milliseconds,
    1000,
    "How long a conditional statement may wait for its partition.",
  ),
  hinted_handoff_enabled: live(boolean, true, "Keep the writes that a replica misses, and deliver them later."),
  max_hint_window_in_ms: live(integer(0), 10_800_000, "How long a node may be down before it gets no more hints."),
  max_hints_size_in_mb: live(integer(0), 4096, "The size of all hints past which no more are kept."),
  query_tombstone_page_limit: live(integer(0), 10_000, "The tombstones after which a page is cut; 0 is no limit."),
  batch_size_warn_threshold_in_kb: live(integer(0), 128, "The size above which a batch of several partitions warns."),
  batch_size_fail_threshold_in_kb: live(integer(0), 1024, "The size above which a batch of several partitions fails."),
  restrict_future_timestamp: live(boolean, true, "Refuse a USING TIMESTAMP more than three days ahead."),
  cql_duplicate_bind_variable_names_refer_to_same_variable: live(
    boolean,
    true,
    "Give a prepared statement one variable for all markers of one name; false gives one a marker, as Cassandra does.",
  ),
  max_partition_key_restrictions_per_query: live(integer(1), 10_000, "The partitions that one statement may name."),
  max_clustering_key_restrictions_per_query: live(integer(1), 10_000, "The clustering prefixes that IN may name."),
  max_memory_for_unlimited_query_hard_limit: live(
    integer(1),
    32 * 2 ** 20,
    "The bytes that an unpaged result may hold.",
  ),

  developer_mode: ignored(boolean, false, "There are no hardware checks to relax."),
  overprovisioned: ignored(boolean, false, "Shards neither poll nor pin themselves to cores."),
  experimental_features: ignored(list, [], "Every feature is always on."),
  auto_bootstrap: ignored(boolean, true, "A new node holds only tables created after it joined."),
  consistent_cluster_management: ignored(boolean, true, "Metadata always changes through Raft."),
  skip_wait_for_gossip_to_settle: ignored(integer(-1), -1, "A node waits only until it knows who is alive."),
  endpoint_snitch: ignored(text, "SimpleSnitch", "The options dc and rack place a node."),
  partitioner: ignored(
    murmur3Partitioner,
    "org.apache.cassandra.dht.murmur3partitioner",
    "Tokens are always Murmur3's.",
  ),
  murmur3_partitioner_ignore_msb_bits: ignored(integer(0, 64), 0, "Shards own tablets, not bits of tokens."),
  enable_tablets: ignored(boolean, true, "Each keyspace chooses, with its tablets property."),
  schema_commitlog_segment_size_in_mb: ignored(integer(1), 128, "Schema changes go through the Raft log."),
  maintenance_socket: ignored(text, "ignore", "There is no maintenance socket."),
  strict_is_not_null_in_views: ignored(oneOf("true", "false", "warn"), "true", "There are no materialized views."),
  compaction_enforce_min_threshold: {
    ...ignored(boolean, true, "Compaction always waits for a table's min_threshold."),
    live: true as const,
  },
  reactor_backend: ignored(text, "default", "The runtime chooses how to wait for I/O."),
};

export type OptionName = keyof typeof options;

/** Every option's value, under its own name. */
export type Settings = {
  readonly [Name in OptionName]: (typeof options)[Name] extends Option<infer Value> ? Value : never;
};

export const optionList = Object.entries(options) as [OptionName, Option<unknown>][];

export function isOptionName(name: string): name is OptionName {
  return Object.hasOwn(options, name);
}

export function isDerived(value: unknown): value is Derived {
  return typeof value === "object" && value !== null && "derived" in value;
}

function option<Value>(type: OptionType<Value>, initial: NoInfer<Value> | Derived, help: string): Option<Value> {
  return { type, default: initial, help };
}

function live<Value>(type: OptionType<Value>, initial: NoInfer<Value>, help: string): Option<Value> {
  return { ...option(type, initial, help), live: true };
}

function ignored<Value>(type: OptionType<Value>, initial: NoInfer<Value>, reason: string): Option<Value> {
  return { ...option(type, initial, reason), ignored: true };
}
