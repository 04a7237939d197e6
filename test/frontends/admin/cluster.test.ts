import { beforeEach, expect, test } from "bun:test";
import { createAdminApp } from "../../../src/frontends/admin/app.ts";
import { SimulatedCluster } from "../../support/simulated-cluster.ts";

let cluster: SimulatedCluster;

beforeEach(async () => {
  cluster = await SimulatedCluster.start({ nodes: [{ smp: 2 }, { smp: 1 }, { smp: 1 }] });
  await cluster.nodes[0].query(
    "CREATE KEYSPACE ks WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 3}",
  );
  await cluster.nodes[0].query("CREATE TABLE ks.t (k int PRIMARY KEY)");
});

async function send(method, path, node = cluster.nodes[0]) {
  const app = createAdminApp(node.running.admin, node.machine.env.log);
  const response = await cluster.run(Promise.resolve(app.request(path, { method })));
  return JSON.parse((await response.text()) || "null");
}

const hostOf = (node) => node.running.admin.host;

test("members are listed as live or down, with their ids and loads", async () => {
  const hosts = cluster.nodes.map(hostOf);
  await cluster.nodes[0].query("INSERT INTO ks.t (k) VALUES (1)", { consistency: "ALL" });
  await cluster.nodes[2].flush();
  await cluster.nodes[1].stop();
  await cluster.simulation.advance(61_000);
  expect(await send("GET", "/gossiper/endpoint/live/")).toEqual(["127.0.0.1", "127.0.0.3"]);
  expect(await send("GET", "/gossiper/endpoint/down/")).toEqual(["127.0.0.2"]);
  expect(await send("GET", "/storage_service/host_id")).toContainEqual({ key: "127.0.0.2", value: hosts[1] });
  const loaded = (await send("GET", "/storage_service/load_map")).filter(({ value }) => value > 0);
  expect(loaded.map(({ key }) => key)).toEqual(["127.0.0.3"]);
});

test("a sync point is done once its hints have arrived, and only for the nodes that it names", async () => {
  const [first, , absent] = cluster.nodes;
  await absent.stop();
  const earlier = await send("POST", "/hinted_handoff/sync_point");
  await first.query("INSERT INTO ks.t (k) VALUES (1)", { consistency: "QUORUM" });
  const forAll = await send("POST", "/hinted_handoff/sync_point");
  const forSecond = await send("POST", "/hinted_handoff/sync_point?target_hosts=127.0.0.2");
  const statusOf = (id, timeout = 0) => send("GET", `/hinted_handoff/sync_point?id=${id}&timeout=${timeout}`);
  expect([await statusOf(earlier), await statusOf(forSecond), await statusOf(forAll, 2)]).toEqual([
    "DONE",
    "DONE",
    "IN_PROGRESS",
  ]);
  await absent.restart();
  expect(await statusOf(forAll, -1)).toBe("DONE");
  expect((await send("GET", `/hinted_handoff/sync_point?id=${forAll}`, absent)).message).toContain("was made by node");
  for (const node of cluster.nodes.slice(0, 2)) await node.stop();
  expect((await absent.query("SELECT k FROM ks.t")).rows).toHaveLength(1);
});

test("group 0 names its leader, takes a snapshot on request, and passes a barrier only with a quorum", async () => {
  const [first, ...others] = cluster.nodes;
  expect(cluster.nodes.map(hostOf)).toContain(await send("GET", "/raft/leader_host"));
  const { rows } = await first.query("SELECT value FROM system.scylla_local WHERE key = 'raft_group0_id'");
  const renamed = [];
  first.machine.fault = ({ kind, path }) => void (kind === "rename" && renamed.push(path));
  expect(await send("POST", `/raft/trigger_snapshot/${rows[0][0]}`)).toBeNull();
  expect(renamed).toEqual([expect.stringContaining("group0")]);
  expect(await send("POST", "/raft/read_barrier")).toBeNull();
  for (const node of others) node.kill();
  expect(await send("POST", "/raft/read_barrier?timeout=3")).toMatchObject({ code: 500 });
  expect(await send("GET", "/raft/leader_host")).toBe("00000000-0000-0000-0000-000000000000");
});

test("bad parameters are refused", async () => {
  for (const [method, path, words] of [
    ["GET", "/hinted_handoff/sync_point", "must be a sync point"],
    ["GET", "/hinted_handoff/sync_point?id=e30", "is not a sync point"],
    ["POST", "/hinted_handoff/sync_point?target_hosts=127.0.0.77", "There is no node 127.0.0.77"],
    ["POST", "/raft/trigger_snapshot/other", "There is no Raft group other"],
    ["POST", "/raft/trigger_snapshot?timeout=soon", "a whole number of seconds"],
  ]) {
    expect(await send(method, path)).toEqual({ code: 400, message: expect.stringContaining(words) });
  }
});
