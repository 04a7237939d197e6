/** A dictionary away from where it was trained: in a snapshot, and on the other nodes of a cluster. */
import { afterEach, expect, test } from "bun:test";
import { Chance } from "../../bench/rows/chance.ts";
import { jsonEvents } from "../../bench/rows/row-kinds.ts";
import { startOperatedNode } from "../support/operated-node.ts";
import { SimulatedCluster } from "../support/simulated-cluster.ts";
import { range } from "../support/storage/numbered-rows.ts";

let running: { stop(): Promise<void> };
afterEach(() => running.stop());

const rowCount = 1000;
/** Else loaded files may be rewritten before they are looked at. */
const noCompaction = "compaction = {'class': 'NullCompactionStrategy'}";
const createTable = (codec) =>
  `CREATE TABLE ks.t (id int PRIMARY KEY, body text) WITH compression = {'sstable_compression': '${codec}'} AND ${noCompaction}`;
const metadataOf = (node) => node.shards[0].parts.context.metadata.current;
const publishedOn = (node) => [...metadataOf(node).dictionaries.values()].map(({ id }) => id);
const rowsOn = async (node) => (await node.query("SELECT id, body FROM ks.t")).rows;

function storedOn(node) {
  const files = node.shards.flatMap(({ parts }) => parts.storage.maintenance.describeFiles(undefined));
  return [...new Set(files.map(({ properties }) => properties.dictionaryBytes && properties.compression.dictionaryId))];
}

async function fillAndTrain(node) {
  const chance = new Chance(2 ** 30);
  for (let first = 0; first < rowCount; first += 100) {
    const inserts = range(first, first + 100).map(
      (id) => `INSERT INTO ks.t (id, body) VALUES (${id}, $$${jsonEvents.values(chance, id).split("$$")[1]}$$);`,
    );
    await node.query(`BEGIN UNLOGGED BATCH ${inserts.join(" ")} APPLY BATCH`);
  }
  await node.flush();
  await node.run(node.running.admin.dictionaries.retrain(metadataOf(node).keyspaces.get("ks").tables.get("t")));
  const rows = await rowsOn(node);
  expect([rows.length, publishedOn(node).length]).toEqual([rowCount, 1]);
  return { rows, ids: publishedOn(node) };
}

test.each(["LZ4WithDictsCompressor", "ZstdWithDictsCompressor"])(
  "a snapshot under %s loads also when its dictionary has gone with the table",
  async (codec) => {
    const { node, execute, rest } = await startOperatedNode();
    running = node;
    await execute(createTable(codec));
    const { rows, ids } = await fillAndTrain(node);
    await node.compact();
    await rest("POST", "/storage_service/snapshots?tag=kept");
    const load = () => rest("POST", "/storage_service/sstables/ks?cf=t&snapshot=kept");

    await execute("TRUNCATE ks.t");
    await load();
    expect([storedOn(node), await rowsOn(node)]).toEqual([ids, rows]);

    await execute("DROP TABLE ks.t", createTable(codec));
    await node.restart();
    await load();
    node.crash();
    await node.restart({ smp: 3 });
    expect([publishedOn(node), storedOn(node), await rowsOn(node)]).toEqual([[], ids, rows]);

    // With another column id the files are rewritten, and the new table has no dictionary to give them.
    await execute("DROP TABLE ks.t", "CREATE TABLE ks.t (id int PRIMARY KEY, a int)", "ALTER TABLE ks.t ADD body text");
    await load();
    expect(storedOn(node)).not.toContain(ids[0]);
    expect(await rowsOn(node)).toEqual(rows);
  },
);

test("a dictionary reaches every node, also one that was down or joins later, and leaves them all", async () => {
  const cluster = await SimulatedCluster.start();
  running = cluster;
  const [founder, trainer, absent] = cluster.nodes;
  const allPublish = (ids) =>
    cluster.run(cluster.eventually(() => cluster.nodes.every((node) => Bun.deepEquals(publishedOn(node), ids))));
  await founder.query(
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 3} AND tablets = {'initial': 2}",
  );
  await founder.query(createTable("ZstdWithDictsCompressor"));
  await absent.stop();
  const { rows, ids } = await fillAndTrain(trainer);
  await founder.flush();
  await founder.compact();
  expect([storedOn(founder), await rowsOn(founder)]).toEqual([ids, rows]);

  // With the log cut short, the others get the dictionary in a snapshot of the metadata.
  for (const node of [founder, trainer]) await node.run(node.running.admin.cluster.snapshotMetadata(5000));
  await absent.restart();
  await cluster.add().restart();
  expect(await allPublish(ids)).toBe(true);
  expect([...metadataOf(absent).dictionaries.values()][0].origin).toBe(trainer.running.admin.host);

  await absent.query("DROP TABLE ks.t");
  expect(await allPublish([])).toBe(true);
});
