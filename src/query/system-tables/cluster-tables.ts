/** The tables of `system` from which drivers learn the cluster's nodes, and whether they agree on the schema. */
import { assert } from "../../model/errors.ts";
import { types } from "../../model/types/cql-type.ts";
import type { QueryContext } from "../context.ts";
import { textSet } from "./column-types.ts";
import type { VirtualRow, VirtualTableSpec } from "./virtual-table.ts";

const { inet, int, text, uuid } = types;

export const partitionerName = "org.apache.cassandra.dht.Murmur3Partitioner";

/** The Cassandra release that clients should take this node for. Vectors need 5.0, and `cqlsh` warns of less. */
export const releaseVersion = "5.0.0";
export const cqlVersion = "3.3.1";

const nodeColumns = {
  data_center: text,
  host_id: uuid,
  rack: text,
  release_version: text,
  schema_version: uuid,
  tokens: textSet,
};

function localRow({ metadata, messaging, node }: QueryContext): VirtualRow {
  const self = metadata.current.nodes.get(messaging.self.host);
  assert(self, "a node serves queries only once it is a member");
  const rpc = node.rpcEndpoint();
  return {
    key: "local",
    bootstrapped: "COMPLETED",
    broadcast_address: node.broadcastAddress,
    cluster_name: node.clusterName,
    cql_version: cqlVersion,
    data_center: self.datacenter,
    gossip_generation: Math.floor(node.startedAtMs / 1000),
    host_id: self.host,
    listen_address: node.listenAddress,
    native_protocol_version: "5",
    partitioner: partitionerName,
    rack: self.rack,
    release_version: releaseVersion,
    rpc_address: rpc.address,
    rpc_port: rpc.port,
    schema_version: metadata.current.schemaVersion,
    tokens: self.tokens,
  };
}

/** Members that are down are listed too, as they were last heard of. */
function peersOf({ metadata, peers }: QueryContext) {
  return [...metadata.current.nodes.values()].flatMap(({ host, datacenter, rack, tokens }) => {
    const state = peers.all.get(host)?.state;
    if (!state) return [];
    const common = {
      peer: state.broadcastAddress,
      data_center: datacenter,
      host_id: host,
      preferred_ip: state.privateAddress === state.broadcastAddress ? undefined : state.privateAddress,
      rack,
      release_version: releaseVersion,
      schema_version: state.schemaVersion,
      tokens,
    };
    return [{ common, state }];
  });
}

export const clusterTables: readonly VirtualTableSpec[] = [
  {
    name: "local",
    comment: "This node",
    partitionKey: { key: text },
    columns: {
      ...nodeColumns,
      bootstrapped: text,
      broadcast_address: inet,
      cluster_name: text,
      cql_version: text,
      gossip_generation: int,
      listen_address: inet,
      native_protocol_version: text,
      partitioner: text,
      rpc_address: inet,
      rpc_port: int,
    },
    rows: (context) => [localRow(context)],
  },
  {
    name: "peers",
    comment: "The other nodes",
    partitionKey: { peer: inet },
    columns: { ...nodeColumns, preferred_ip: inet, rpc_address: inet },
    rows: (context) => peersOf(context).map(({ common, state }) => ({ ...common, rpc_address: state.rpcAddress })),
  },
  {
    name: "peers_v2",
    comment: "The other nodes, with their ports",
    partitionKey: { peer: inet },
    clusteringKey: { peer_port: int },
    columns: { ...nodeColumns, native_address: inet, native_port: int, preferred_ip: inet, preferred_port: int },
    rows: (context) =>
      peersOf(context).map(({ common, state }) => ({
        ...common,
        peer_port: state.storagePort,
        preferred_port: common.preferred_ip === undefined ? undefined : state.storagePort,
        native_address: state.rpcAddress,
        native_port: state.rpcPort,
      })),
  },
  {
    name: "scylla_local",
    comment: "Facts about this node, by whose presence clients know that ScyllaDB's extensions are offered",
    partitionKey: { key: text },
    columns: { value: text },
    rows: ({ metadata }) => [
      { key: "group0_schema_version", value: metadata.current.schemaVersion },
      { key: "raft_group0_id", value: metadata.current.clusterId },
    ],
  },
];
