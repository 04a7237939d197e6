import { expect, test } from "bun:test";
import { SimulatedCluster } from "../../support/simulated-cluster.ts";

test("TRUNCATE empties every replica, and is refused while one is down", async () => {
  const cluster = await SimulatedCluster.start({ nodes: [{ dc: "east" }, { dc: "east" }, { dc: "west" }] });
  const [first, second, third] = cluster.nodes;
  const countOf = async (node, table) => (await node.query(`SELECT k FROM ${table}.t`)).rows.length;
  for (const [keyspace, factors] of [
    ["everywhere", "'east': 2, 'west': 1"],
    ["east", "'east': 2"],
  ]) {
    await first.query(
      `CREATE KEYSPACE ${keyspace} WITH replication = {'class': 'NetworkTopologyStrategy', ${factors}}`,
    );
    await second.query(`CREATE TABLE ${keyspace}.t (k int PRIMARY KEY)`);
    await first.query(`INSERT INTO ${keyspace}.t (k) VALUES (1)`);
  }
  await cluster.simulation.advance(100);
  await third.stop();

  await expect(first.query("TRUNCATE everywhere.t")).rejects.toThrow("Requires 3, alive 2");
  expect((await first.query("SELECT * FROM system.snapshots")).rows).toEqual([]);
  await first.query("TRUNCATE east.t");
  expect([await countOf(second, "everywhere"), await countOf(second, "east")]).toEqual([1, 0]);

  await cluster.run(third.boot());
  await first.query("TRUNCATE everywhere.t");
  for (const node of cluster.nodes) expect(await countOf(node, "everywhere")).toBe(0);
});
