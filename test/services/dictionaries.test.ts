/** Training, publishing and estimating, through a whole node. */
import { afterEach, expect, test } from "bun:test";
import { Chance } from "../../bench/rows/chance.ts";
import { jsonEvents, logLines } from "../../bench/rows/row-kinds.ts";
import { createAdminApp } from "../../src/frontends/admin/app.ts";
import { decodeSnapshot, encodeSnapshot } from "../../src/model/cluster/snapshot.ts";
import { sleep } from "../../src/platform/waits.ts";
import { drawSamples } from "../../src/services/dictionaries/sampling.ts";
import { SimulatedNode } from "../support/simulated-node.ts";
import { range } from "../support/storage/numbered-rows.ts";

let node: SimulatedNode;
afterEach(() => node.stop());

const createTable = "CREATE TABLE ks.t (id int PRIMARY KEY, body text) WITH compression = ";
const metadata = () => node.shards[0].parts.context.metadata.current;
const table = () => metadata().keyspaces.get("ks").tables.get("t");
const dictionaryIds = () => [...metadata().dictionaries.values()].map(({ id }) => id);
const request = (method, route) => {
  const app = createAdminApp(node.running.admin, node.machine.env.log);
  return node.run(Promise.resolve(app.request(`/storage_service/${route}`, { method })));
};
const retrain = () => request("POST", "retrain_dict?keyspace=ks&cf=t");

async function start(options = {}) {
  node = await SimulatedNode.start({ options: { auto_snapshot: false, ...options } });
  const replication = "{'class': 'NetworkTopologyStrategy', 'replication_factor': 1}";
  await node.query(`CREATE KEYSPACE ks WITH replication = ${replication} AND tablets = {'initial': 2}`);
  await node.query(`${createTable} {'sstable_compression': 'ZstdWithDictsCompressor'}`);
}

async function load(count, bodyOf) {
  for (let first = 0; first < count; first += 100) {
    const inserts = range(first, first + 100).map(
      (id) => `INSERT INTO ks.t (id, body) VALUES (${id}, $$${bodyOf(id)}$$);`,
    );
    await node.query(`BEGIN UNLOGGED BATCH ${inserts.join(" ")} APPLY BATCH`);
  }
  await node.flush();
}

function loadKind(kind, count) {
  const chance = new Chance(2 ** 30);
  return load(count, (id) => kind.values(chance, id).split("$$")[1]);
}

test("a dictionary shrinks the files, outlives restarts and TRUNCATE, and goes with its table", async () => {
  await start();
  await loadKind(jsonEvents, 1500);
  const files = () => node.shards.flatMap(({ parts }) => parts.storage.maintenance.describeFiles(undefined));
  const diskBytes = () => files().reduce((sum, { bytes }) => sum + bytes, 0);
  const [{ rows }, bytesBefore, { schemaVersion }] = [await node.query("SELECT * FROM ks.t"), diskBytes(), metadata()];
  expect((await retrain()).status).toBe(200);
  expect(metadata().schemaVersion).toBe(schemaVersion);
  expect(decodeSnapshot(JSON.parse(JSON.stringify(encodeSnapshot(metadata())))).dictionaries).toEqual(
    metadata().dictionaries,
  );
  await node.compact();
  expect(diskBytes()).toBeLessThan(0.9 * bytesBefore);

  const shown = async () =>
    (await node.query("SELECT name, dict_id FROM system.dicts")).rows.map((row) =>
      row.map((value) => Buffer.from(value).toString()),
    );
  const expected = [[`sstables/${table().definition.id}`, files()[0].properties.compression.dictionaryId]];
  node.crash();
  await node.restart({ smp: 3 });
  expect((await node.query("SELECT * FROM ks.t")).rows).toEqual(rows);
  await node.query("TRUNCATE ks.t");
  await node.query("ALTER TABLE ks.t ADD more int");
  expect(await shown()).toEqual(expected);
  await node.query("DROP TABLE ks.t");
  expect(dictionaryIds()).toEqual([]);

  await node.query(`${createTable} {}`);
  await loadKind(logLines, 200);
  expect((await retrain()).status).toBe(200);
  await node.query("DROP KEYSPACE ks");
  expect(dictionaryIds()).toEqual([]);
});

test("samples come from every shard in proportion to its bytes, and none twice", async () => {
  await start();
  await node.query("ALTER TABLE ks.t WITH compression = {}");
  await load(1000, () => "");
  const inOrder = (await node.query("SELECT id FROM ks.t")).rows.map(([id]) => Buffer.from(id).readInt32BE());
  const first = new Set(inOrder.slice(0, 500));
  await node.query("TRUNCATE ks.t");
  await load(1000, (id) => (first.has(id) ? "<".repeat(300) : ">".repeat(900)));
  const { messaging, env } = node.shards[0].parts.context;
  const draw = (count) =>
    node.run(drawSamples(messaging, env.random, table().storageId, { count, leastBytes: 1, mostBytes: 8192 }));
  const samples = await draw(40);
  expect(samples.filter((sample) => Buffer.from(sample).includes("<<<<")).length).toBeWithin(8, 14);
  expect(samples.filter((sample) => Buffer.from(sample).includes(">>>>")).length).toBeWithin(27, 33);
  const many = (await draw(1000)).map((sample) => sample.toBase64());
  expect(many.length).toBeGreaterThan(100);
  expect(new Set(many).size).toBe(many.length);
});

test("estimates cover each codec, chunk size and dictionary, and publish nothing", async () => {
  await start();
  await loadKind(logLines, 1000);
  await retrain();
  await node.query("TRUNCATE ks.t");
  await loadKind(jsonEvents, 600);
  const before = dictionaryIds();
  const estimates = await (await request("GET", "estimate_compression_ratios?keyspace=ks&cf=t")).json();
  const ratio = (codec, kilobytes, dict) =>
    estimates.find(
      (row) =>
        row.sstable_compression === `${codec}Compressor` && row.chunk_length_in_kb === kilobytes && row.dict === dict,
    ).ratio;
  expect(estimates).toHaveLength((4 + 2 * 3) * 4);
  for (const codec of ["LZ4", "Zstd", "Snappy", "Deflate"]) {
    expect(ratio(codec, 64, "none")).toBeLessThan(ratio(codec, 1, "none"));
  }
  for (const codec of ["LZ4", "Zstd"]) {
    expect(ratio(`${codec}WithDicts`, 4, "none")).toBe(ratio(codec, 4, "none"));
    expect(ratio(`${codec}WithDicts`, 4, "past")).not.toBe(ratio(codec, 4, "none"));
    expect(ratio(`${codec}WithDicts`, 4, "future")).toBeLessThan(0.8 * ratio(`${codec}WithDicts`, 4, "past"));
  }
  expect(dictionaryIds()).toEqual(before);
});

test("the auto-trainer waits for enough data and its period, and publishes only what is clearly better", async () => {
  await start({
    dictionary_check_period_in_s: 10,
    dictionary_retrain_period_in_s: 3600,
    dictionary_min_data_size_in_mb: 1,
  });
  const afterCheck = async (skippedSeconds) => {
    node.machine.clockSkewMs += 1000 * skippedSeconds;
    await node.run(sleep(node.machine.env.clock, 15_000));
    return dictionaryIds();
  };
  await loadKind(logLines, 2000);
  expect(await afterCheck(0)).toEqual([]);
  await node.query("UPDATE system.config SET value = '0' WHERE name = 'dictionary_min_data_size_in_mb'");
  const first = await afterCheck(0);
  expect(first).toHaveLength(1);
  expect(await afterCheck(3600)).toEqual(first);

  await node.query("TRUNCATE ks.t");
  await loadKind(jsonEvents, 600);
  expect(await afterCheck(0)).toEqual(first);
  await node.query("ALTER TABLE ks.t WITH compression = {'sstable_compression': 'ZstdCompressor'}");
  expect(await afterCheck(3600)).toEqual(first);
  await node.query("ALTER TABLE ks.t WITH compression = {'sstable_compression': 'LZ4WithDictsCompressor'}");
  expect(await afterCheck(0)).not.toEqual(first);
});

test("a request that cannot be met says why", async () => {
  await start();
  const refusal = async (method, route) => {
    const response = await request(method, route);
    expect(response.status).toBe(400);
    return (await response.json()).message;
  };
  for (const [method, route] of [
    ["POST", "retrain_dict"],
    ["GET", "estimate_compression_ratios"],
  ]) {
    expect(await refusal(method, `${route}?keyspace=ks`)).toContain("must name one table");
    expect(await refusal(method, `${route}?keyspace=ks&cf=other`)).toContain("Can't find a column family other");
    expect(await refusal(method, `${route}?keyspace=system&cf=local`)).toContain("is computed");
    expect(await refusal(method, `${route}?keyspace=ks&cf=t`)).toContain("flush it first");
  }
  await node.query("INSERT INTO ks.t (id) VALUES (1)");
  await node.flush();
  expect(await refusal("POST", "retrain_dict?keyspace=ks&cf=t")).toContain("too little in common");
  // Most random positions in so small a file miss its one data block.
  for (const _ of range(0, 8)) {
    expect((await request("GET", "estimate_compression_ratios?keyspace=ks&cf=t")).status).toBe(200);
  }
});

test("training ends cleanly when its table is dropped or the node stops, and its queue is bounded", async () => {
  await start();
  await loadKind(logLines, 500);
  const retrainMany = (count) =>
    Promise.allSettled(range(0, count).map(() => node.running.admin.dictionaries.retrain(table())));
  const reasonsOf = async (outcomes) => (await node.run(outcomes)).map(({ reason }) => reason?.message);
  const dropping = retrainMany(17);
  await node.query("DROP TABLE ks.t");
  await node.query(`${createTable} {}`);
  expect((await reasonsOf(dropping)).slice(-2)).toEqual([
    expect.stringMatching(/dropped|no files/),
    expect.stringContaining("waiting"),
  ]);
  expect(dictionaryIds()).toEqual([]);

  await loadKind(logLines, 500);
  const stopping = retrainMany(16);
  await node.stop();
  expect((await reasonsOf(stopping)).at(-1)).toBe("The node is stopping");
});
