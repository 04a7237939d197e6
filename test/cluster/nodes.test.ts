/** Whole nodes on the simulated `Env`: how they join and stop, and what drivers and operators see of each other. */
import { expect, test } from "bun:test";
import { formatInet } from "../../src/model/types/text/inet.ts";
import { formatUuid } from "../../src/model/uuid.ts";
import { int } from "../support/raw-protocol/notation.ts";
import { SimulatedCluster } from "../support/simulated-cluster.ts";

const keyspace = (factors) => `CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', ${factors}}`;
const hostOf = (node) => node.shards[0].messaging.self.host;

async function startWithRows(nodes, factors, rowCount = 40) {
  const cluster = await SimulatedCluster.start({ nodes });
  const [first] = cluster.nodes;
  await first.query(keyspace(factors));
  await first.query("CREATE TABLE ks.t (k int PRIMARY KEY)");
  for (let k = 0; k < rowCount; k++) await first.query(`INSERT INTO ks.t (k) VALUES (${k})`, { consistency: "ALL" });
  return cluster;
}

async function countOn(node, consistency) {
  return Number((await node.query("SELECT count(*) FROM ks.t", { consistency })).rows[0][0].readBigInt64BE());
}

test("system.peers and peers_v2 show the other members, and their schema version follows DDL", async () => {
  const nodes = [{}, { dc: "east", rack: "r2", native_transport_port: 9043 }, {}];
  const cluster = await SimulatedCluster.start({ nodes });
  const [first, second] = cluster.nodes;
  await second.query(keyspace("'east': 1"));
  await cluster.simulation.advance(100);
  const columns = "host_id, schema_version, data_center, rack, native_address, native_port, peer_port";
  const { rows } = await first.query(`SELECT ${columns} FROM system.peers_v2 WHERE peer = '127.0.0.2'`);
  const [host, schema, datacenter, rack, address, ...ports] = rows[0];
  expect([formatUuid(host), formatUuid(schema)]).toEqual([
    hostOf(second),
    second.shards[0].metadata.current.schemaVersion,
  ]);
  expect([`${datacenter}`, `${rack}`, formatInet(address), ...ports]).toEqual([
    "east",
    "r2",
    "127.0.0.2",
    int(9043),
    int(7000),
  ]);
  const peers = await first.query("SELECT rpc_address FROM system.peers");
  expect(peers.rows.map(([peer]) => formatInet(peer)).sort()).toEqual(["127.0.0.2", "127.0.0.3"]);
});

test("a driver hears of a node that joins, stops, returns, dies and moves", async () => {
  const cluster = await SimulatedCluster.start();
  const client = await cluster.nodes[0].connect();
  await cluster.run(client.register("TOPOLOGY_CHANGE", "STATUS_CHANGE"));
  const heardAfter = async (action) => {
    await action();
    await cluster.simulation.advance(6000);
    return client.unasked.splice(0).map(({ change, address, port }) => `${change} ${address}:${port}`);
  };
  const node = cluster.add();
  expect(await heardAfter(() => node.restart())).toEqual(["NEW_NODE 127.0.0.4:9042", "UP 127.0.0.4:9042"]);
  expect(await heardAfter(() => node.stop())).toEqual(["DOWN 127.0.0.4:9042"]);
  expect(await heardAfter(() => node.restart())).toEqual(["UP 127.0.0.4:9042"]);
  expect(await heardAfter(() => node.crash())).toEqual(["DOWN 127.0.0.4:9042"]);
  node.machine.moveTo("127.0.0.9");
  expect(await heardAfter(() => node.restart())).toEqual([
    "REMOVED_NODE 127.0.0.4:9042",
    "NEW_NODE 127.0.0.9:9042",
    "UP 127.0.0.9:9042",
  ]);
});

test("a node that waits for its seed keeps its CQL port shut, can be stopped, and joins later", async () => {
  const cluster = new SimulatedCluster({ nodes: [] });
  const [seed, waiting] = [cluster.add(), cluster.add()];
  const stop = new AbortController();
  const start = waiting.boot({}, stop.signal).catch((reason) => reason);
  await cluster.simulation.advance(30_000);
  const dial = cluster.clientMachine.env.network.connect({ address: "127.0.0.2", port: 9042 }, () => {});
  expect(await cluster.run(dial.catch(({ code }) => code))).toBe("ECONNREFUSED");
  stop.abort("SIGTERM");
  expect(await cluster.run(start)).toBe("SIGTERM");
  expect(waiting.machine.env.disk.openFiles.size).toBe(0);
  await seed.restart();
  await waiting.restart();
  expect(waiting.shards[0].metadata.current.nodes.size).toBe(2);
});

test.each([
  [{ cluster_name: "Other" }, 'its cluster_name is "Test Cluster", not "Other"'],
  [{ seeds: "127.0.0.1,nowhere" }, "Cannot resolve the seed nowhere"],
  [{ seeds: "127.0.0.1:70000" }, "Option seeds must be addresses"],
  [{ listen_address: "127.0.0.1", native_transport_port: 9043 }, "Cannot listen on 127.0.0.1:7000 (storage_port)"],
])("a node with %j does not become a member", async (options, message) => {
  const cluster = await SimulatedCluster.start({ nodes: [{}] });
  expect(await cluster.add(options).restart().catch(String)).toContain(message);
  expect(cluster.nodes[0].shards[0].metadata.current.nodes.size).toBe(1);
});

test("a restarted node serves QUORUM at once, also without its seeds", async () => {
  const cluster = await startWithRows([{}, {}, {}], "'datacenter1': 3", 5);
  await cluster.nodes[0].stop();
  await cluster.nodes[2].restart({ seeds: "nowhere" });
  expect(await countOn(cluster.nodes[2], "QUORUM")).toBe(5);
});

test("an aggregate falls back to another replica when one dies unnoticed, or goes silent", async () => {
  const cluster = await startWithRows([{}, {}, {}, { dc: "east" }], "'datacenter1': 3");
  const coordinator = cluster.nodes[3];
  for (const node of cluster.nodes.slice(0, 3)) {
    node.kill();
    expect(await countOn(coordinator, "QUORUM")).toBe(40);
    await node.restart();
  }
  cluster.nodes[0].machine.freeze(60_000);
  expect(await countOn(coordinator, "QUORUM")).toBe(40);
});

test("an aggregate at a local level is not handed to another datacenter", async () => {
  const cluster = await startWithRows([{}, { dc: "east" }], "'datacenter1': 1");
  expect(await countOn(cluster.nodes[1], "ONE")).toBe(40);
  expect(await countOn(cluster.nodes[1], "LOCAL_QUORUM").catch(({ name }) => name)).toBe("Unavailable");
});

test("a misrouted request is told all replicas of its tablet", async () => {
  const cluster = await startWithRows([{}, {}, {}], "'datacenter1': 2", 0);
  const client = await cluster.nodes[0].connect({ startup: { TABLETS_ROUTING_V1: "" } });
  const prepared = await cluster.run(client.prepare("SELECT * FROM ks.t WHERE k = ?"));
  const replicaCounts = new Set();
  for (let k = 0; k < 40; k++) {
    const route = (await cluster.run(client.execute(prepared, { values: [int(k)] }))).payload["tablets-routing-v1"];
    const named = cluster.nodes.filter((node) => route?.includes(hostOf(node).replaceAll("-", ""), 0, "hex"));
    replicaCounts.add(named.length);
  }
  expect(replicaCounts).toEqual(new Set([0, 2]));
});

test.each([
  ["TRUNCATE ks.t", "pre-truncate"],
  ["DROP KEYSPACE ks", "pre-drop"],
])("%s leaves a snapshot on every live node", async (statement, prefix) => {
  const cluster = await startWithRows([{}, {}, {}], "'datacenter1': 3", 5);
  await cluster.nodes[0].query(statement);
  for (const { running } of cluster.nodes) {
    expect(JSON.stringify(await cluster.run(running.admin.snapshots.list()))).toContain(prefix);
  }
});
