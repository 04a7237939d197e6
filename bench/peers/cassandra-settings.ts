/** How Cassandra is configured: for its best speed on one or two cores, or else for a quick start and quick DDL. */
import { join } from "node:path";

export interface CassandraOptions {
  /** A loopback address. */
  readonly address: string;
  /** `batch` syncs the commit log before it acknowledges a write. The default is `periodic`. */
  readonly sync?: "periodic" | "batch";
  /** Gives up peak speed and the durability of the schema. For comparing answers, never for measuring. */
  readonly quick?: boolean;
  /** The default is 4096, or 1024 in quick mode. */
  readonly heapMegabytes?: number;
}

/** The contents of `cassandra.yaml`. */
export function configuration({ address, sync = "periodic", quick = false }: CassandraOptions): object {
  // Few threads are fastest on few cores, except in batch mode, where each write holds a thread until its sync.
  const writeThreads = sync === "batch" ? 64 : 4;
  return {
    cluster_name: "cassandra-peer",
    listen_address: address,
    rpc_address: address,
    seed_provider: [
      { class_name: "org.apache.cassandra.locator.SimpleSeedProvider", parameters: [{ seeds: address }] },
    ],
    endpoint_snitch: "SimpleSnitch",
    partitioner: "org.apache.cassandra.dht.Murmur3Partitioner",
    num_tokens: quick ? 1 : 16,
    auto_snapshot: false,

    commitlog_sync: sync,
    ...(sync === "periodic" && { commitlog_sync_period: "10000ms" }),
    native_transport_max_threads: writeThreads,
    concurrent_writes: writeThreads,
    concurrent_reads: 4,

    // The structures that version 5 recommends for new clusters.
    storage_compatibility_mode: "NONE",
    sstable: { selected_format: "bti" },
    memtable: { configurations: { default: { class_name: "TrieMemtable" } } },
    memtable_allocation_type: "offheap_objects",
    default_compaction: { class_name: "UnifiedCompactionStrategy", parameters: { scaling_parameters: "T4" } },

    ...(quick && patientTimeouts),
  };
}

/** A busy machine must not turn an answer into a timeout. */
const patientTimeouts = Object.fromEntries(
  ["read_request", "range_request", "write_request", "counter_write_request", "cas_contention", "request"].map(
    (request) => [`${request}_timeout`, "60s"],
  ),
);

export const logConfiguration = `<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%date %level %msg%n</pattern></encoder>
  </appender>
  <root level="WARN"><appender-ref ref="console"/></root>
</configuration>
`;

/** The parts of the JDK that Cassandra reaches into, by module. */
const openedPackages = {
  "java.base": `java.io java.lang java.lang.module java.lang.reflect java.math java.net java.nio java.util
    java.util.concurrent java.util.concurrent.atomic sun.nio.ch jdk.internal.loader jdk.internal.math jdk.internal.misc
    jdk.internal.module jdk.internal.ref jdk.internal.reflect jdk.internal.util.jar`,
  "java.management.rmi": "com.sun.jmx.remote.internal.rmi",
  "java.rmi": "sun.rmi.registry sun.rmi.server",
  "java.sql": "java.sql",
  "jdk.management": "com.sun.management.internal",
};

const measuringFlags = [
  "-XX:+UseG1GC",
  "-XX:+UnlockExperimentalVMOptions",
  "-XX:G1NewSizePercent=50",
  "-XX:G1HeapRegionSize=16m",
  "-XX:MaxGCPauseMillis=300",
  "-XX:MaxTenuringThreshold=2",
];

const quickFlags = [
  "-XX:+UseSerialGC",
  "-XX:TieredStopAtLevel=1",
  "-Dcassandra.unsafesystem=true",
  "-Dcassandra.test.flush_local_schema_changes=false",
];

export function javaArguments(options: CassandraOptions, jars: string, directory: string): string[] {
  const { quick = false, heapMegabytes = quick ? 1024 : 4096 } = options;
  const properties = {
    "cassandra-foreground": "yes",
    "cassandra.config": Bun.pathToFileURL(join(directory, "cassandra.yaml")).href,
    "cassandra.storagedir": directory,
    "cassandra.triggers_dir": join(directory, "triggers"),
    "logback.configurationFile": join(directory, "logback.xml"),
    "java.net.preferIPv4Stack": true,
    "jdk.attach.allowAttachSelf": true,
    // A node that is alone has nobody to wait for.
    "cassandra.ring_delay_ms": 0,
    "cassandra.skip_wait_for_gossip_to_settle": 0,
    "cassandra.superuser_setup_delay_ms": 0,
  };
  return [
    ...Object.entries(openedPackages).flatMap(([module, names]) =>
      names.split(/\s+/).map((name) => `--add-opens=${module}/${name}=ALL-UNNAMED`),
    ),
    ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
    ...(quick ? quickFlags : measuringFlags),
    `-Xms${heapMegabytes}m`,
    `-Xmx${heapMegabytes}m`,
    "-XX:+PerfDisableSharedMem",
    `-javaagent:${join(jars, "jamm-0.4.0.jar")}`,
    "--class-path",
    join(jars, "*"),
    "org.apache.cassandra.service.CassandraDaemon",
  ];
}
