import { expect, test } from "bun:test";
import { SimulatedCluster } from "../../support/simulated-cluster.ts";

test("a version 5 write failure names the replica whose disk failed, whoever coordinates", async () => {
  const cluster = await SimulatedCluster.start({ nodes: [{}, {}] });
  const [sound, broken] = cluster.nodes;
  await sound.query("CREATE KEYSPACE ks WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 2}");
  await sound.query("CREATE TABLE ks.t (k int PRIMARY KEY)");
  broken.machine.fault = ({ kind }) => (kind === "sync" ? "EIO" : undefined);
  for (const node of cluster.nodes) {
    const client = await node.connect({ version: 5 });
    const write = client.query("INSERT INTO ks.t (k) VALUES (1)", { consistency: "ALL" });
    const error = await cluster.run(write.catch((error) => error));
    expect(error.details.failures).toEqual({ [broken.endpoint.address]: 0 });
  }
});
