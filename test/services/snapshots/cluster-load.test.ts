import { afterEach, expect, test } from "bun:test";
import { SimulatedCluster } from "../../support/simulated-cluster.ts";
import { range } from "../../support/storage/numbered-rows.ts";

let cluster: SimulatedCluster;
afterEach(() => cluster.stop());

test("a load warns when it passes over rows of other nodes' tablets, and only then", async () => {
  cluster = await SimulatedCluster.start({ nodes: [{ smp: 1 }, { smp: 1 }] });
  const [node] = cluster.nodes;
  const { metadata, snapshots } = node.running.admin;
  const storageId = () => metadata.current.keyspaces.get("ks").tables.get("t").storageId;
  const warnings = () => node.machine.logged.filter(({ message }) => message.includes("on the other nodes too"));
  const create = async (factor) => {
    await node.query(
      `CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': ${factor}}`,
    );
    await node.query("CREATE TABLE ks.t (p int PRIMARY KEY)");
  };
  const restore = async (factor) => {
    await node.query("DROP KEYSPACE ks");
    await create(factor);
    await node.run(snapshots.load(storageId(), "kept"));
  };
  await create(2);
  for (const p of range(0, 20)) await node.query(`INSERT INTO ks.t (p) VALUES (${p})`);
  await node.run(snapshots.take({ tag: "kept", storageIds: [storageId()], flush: true }));

  await restore(2);
  expect([(await node.query("SELECT p FROM ks.t")).rows.length, warnings().length]).toEqual([20, 0]);
  await restore(1);
  expect((await node.query("SELECT p FROM ks.t")).rows.length).toBeWithin(1, 20);
  expect(warnings()).toHaveLength(1);
});
