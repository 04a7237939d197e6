import { expect, test } from "bun:test";
import { startOperatedNode } from "../../support/operated-node.ts";

test("sizes are before compression, and tablets that share a file share its partitions", async () => {
  const db = await startOperatedNode();
  const table = "CREATE TABLE ks.t (p int PRIMARY KEY, v text) WITH compaction = {'class': 'NullCompactionStrategy'}";
  const inserts = Array.from({ length: 80 }, (_, p) => `INSERT INTO ks.t (p, v) VALUES (${p}, '${"v".repeat(500)}');`);
  await db.execute(
    table,
    `BEGIN UNLOGGED BATCH ${inserts.join(" ")} APPLY BATCH`,
    "DROP KEYSPACE ks",
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 1} AND tablets = {'initial': 8}",
    table,
  );
  const [{ key }] = await db.rest("GET", "/storage_service/snapshots");
  await db.rest("POST", `/storage_service/sstables/ks?cf=t&snapshot=${key}`);
  const ranges = await db.select("* FROM system.size_estimates WHERE keyspace_name = 'ks'");
  expect(ranges.reduce((sum, range) => sum + range.partitions_count, 0)).toBeWithin(76, 85);
  for (const range of ranges) expect(range.mean_partition_size).toBeWithin(450, 650);
  await db.node.stop();
});
