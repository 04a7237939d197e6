/** The tables of `system` that show this node as it runs. */
import { invalid } from "../../model/errors.ts";
import { types } from "../../model/types/cql-type.ts";
import { decodeText, emptyValue } from "../../model/types/scalars.ts";
import type { ShardStatistics } from "../../storage/statistics.ts";
import type { QueryContext } from "../context.ts";
import { textList } from "./column-types.ts";
import type { VirtualRow, VirtualTableSpec } from "./virtual-table.ts";

const { boolean, inet, int, text } = types;

const config: VirtualTableSpec = {
  name: "config",
  comment: "This node's options, each as JSON. Live ones can be updated",
  partitionKey: { name: text },
  columns: { source: text, type: text, value: text },
  rows: ({ node }) => node.options().map(({ name, source, type, json }) => ({ name, source, type, value: json })),
  update: async ({ node }, [name = emptyValue], cells) => {
    const other = cells.keys().find((column) => column !== "value");
    if (other) throw invalid(`An option's ${other} is not updateable`);
    const value = cells.get("value");
    if (!value) throw invalid("An option's value is required");
    await node.setOption(decodeText(name), decodeText(value));
  },
};

const clients: VirtualTableSpec = {
  name: "clients",
  comment: "The connections of clients to this node",
  partitionKey: { address: inet },
  clusteringKey: { port: int, client_type: text },
  columns: {
    connection_stage: text,
    driver_name: text,
    driver_version: text,
    hostname: text,
    protocol_version: int,
    shard_id: int,
    ssl_cipher_suite: text,
    ssl_enabled: boolean,
    ssl_protocol: text,
    username: text,
  },
  rows: async ({ node }) =>
    (await node.clients()).map((client) => ({
      address: client.address,
      port: client.port,
      client_type: "cql",
      connection_stage: client.stage,
      driver_name: client.driverName,
      driver_version: client.driverVersion,
      protocol_version: client.protocolVersion,
      shard_id: client.shard,
      ssl_enabled: false,
      username: "anonymous",
    })),
};

const protocolServers: VirtualTableSpec = {
  name: "protocol_servers",
  comment: "The protocols that this node serves",
  partitionKey: { name: text },
  columns: { protocol: text, protocol_version: text, listen_addresses: textList },
  rows: ({ node }) =>
    node.protocolServers().map((server) => ({
      name: server.name,
      protocol: server.protocol,
      protocol_version: server.protocolVersion,
      listen_addresses: server.listenAddresses,
    })),
};

const versions: VirtualTableSpec = {
  name: "versions",
  comment: "The version of Messina that this node runs",
  partitionKey: { key: text },
  columns: { build_id: text, build_mode: text, version: text },
  rows: ({ node }) => [{ key: "local", build_mode: "release", version: node.version }],
};

const runtimeInfo: VirtualTableSpec = {
  name: "runtime_info",
  comment: "This node's memory, cache and load, summed over its shards",
  partitionKey: { group: text },
  clusteringKey: { item: text },
  columns: { value: text },
  rows: runtimeRows,
};

async function runtimeRows({ node, env }: QueryContext): Promise<VirtualRow[]> {
  const shards = await node.statistics();
  const total = (figure: Exclude<keyof ShardStatistics, "tablets">) =>
    shards.reduce((sum, shard) => sum + shard[figure], 0);
  const requests = total("cacheHits") + total("cacheMisses");
  const used = total("memtableBytes") + total("cacheBytes");
  const groups = {
    generic: {
      load: shards.flatMap((shard) => shard.tablets).reduce((sum, tablet) => sum + tablet.diskBytes, 0),
      uptime: `${Math.floor((env.clock.nowMs() - node.startedAtMs) / 1000)} seconds`,
    },
    memory: { total: total("memoryBudgetBytes"), used, free: Math.max(0, total("memoryBudgetBytes") - used) },
    memtable: { memory_used: total("memtableBytes") },
    sstables: { data_blocks_read: total("dataBlocksRead") },
    background: { longest_turn_ms: Math.max(...shards.map((shard) => shard.longestBackgroundTurnMs)).toFixed(2) },
    cache: {
      memory_used: total("cacheBytes"),
      hits: total("cacheHits"),
      misses: total("cacheMisses"),
      requests_total: requests,
      hit_rate_total: (total("cacheHits") / Math.max(1, requests)).toFixed(2),
    },
  };
  return Object.entries(groups).flatMap(([group, items]) =>
    Object.entries(items).map(([item, value]) => ({ group, item, value })),
  );
}

export const nodeTables = [config, clients, protocolServers, versions, runtimeInfo];
