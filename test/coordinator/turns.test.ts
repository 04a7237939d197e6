import { expect, test } from "bun:test";
import { SimulatedCluster } from "../support/simulated-cluster.ts";

test("requests for a turn that were given up while the keeper was cut off hold nobody up afterwards", async () => {
  const cluster = await SimulatedCluster.start({ nodes: [{ smp: 1 }, { smp: 1 }, { smp: 1 }] });
  const [first] = cluster.nodes;
  await first.query(
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'datacenter1': 3} AND tablets = {'initial': 1}",
  );
  await first.query("CREATE TABLE ks.t (k int PRIMARY KEY)");
  const { keyspaces, placements } = first.shards[0].metadata.current;
  const [{ host }] = placements.get(keyspaces.get("ks").tables.get("t").storageId).tablets.tablets[0].replicas;
  const keeper = cluster.nodes.find(({ running }) => running.admin.host === host);
  const others = cluster.nodes.filter((node) => node !== keeper);
  const read = (node) => node.query("SELECT k FROM ks.t WHERE k = 1", { consistency: "SERIAL" });
  const { clock } = cluster.clientMachine.env;

  for (const node of others) await read(node);
  for (const node of others) cluster.simulation.wires.cut(node.machine, keeper.machine);
  for (const node of others) await read(node);
  cluster.simulation.wires.heal();
  await cluster.simulation.advance(250);
  const beganMs = clock.monotonicMs();
  await read(keeper);
  expect(clock.monotonicMs() - beganMs).toBeLessThan(100);
});
