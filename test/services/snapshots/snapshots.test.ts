import { afterEach, beforeEach, expect, test } from "bun:test";
import { type OperatedNode, startOperatedNode } from "../../support/operated-node.ts";

let db: OperatedNode;

const rows = Array.from({ length: 20 }, (_, p) => ({ p, a: `a${p}`, b: p * 2 }));
const createTable = "CREATE TABLE ks.t (p int PRIMARY KEY, a text, b int)";

beforeEach(async () => {
  db = await startOperatedNode();
  await db.execute(createTable, ...rows.map((row) => `INSERT INTO ks.t JSON '${JSON.stringify(row)}'`));
});

afterEach(() => db.node.stop());

const take = (parameters) => db.rest("POST", `/storage_service/snapshots?${parameters}`);
const clear = (parameters = "") => db.rest("DELETE", `/storage_service/snapshots?${parameters}`);
const list = () => db.rest("GET", "/storage_service/snapshots");
const tags = async () => (await list()).map(({ key }) => key);
const load = (parameters, keyspace = "ks") => db.rest("POST", `/storage_service/sstables/${keyspace}?${parameters}`);
const contents = async (table = "ks.t", columns = "p, a, b") =>
  (await db.select(`${columns} FROM ${table}`)).sort((left, right) => left.p - right.p);

/** Gives the directory, and the paths of the SSTables in it. */
async function upload(tag, table, keyspace = "ks") {
  const from = `${db.directoryOf("t")}/snapshots/${tag}`;
  const directory = `${db.directoryOf(table, keyspace)}/upload`;
  const names = await db.list(from);
  for (const name of names) await db.write(`${directory}/${name}`, await db.read(`${from}/${name}`));
  return { directory, files: names.filter((name) => name.endsWith(".sst")).map((name) => `${directory}/${name}`) };
}

test("a snapshot takes room only once the table has let go of its files", async () => {
  await take("tag=one&kn=ks&cf=t");
  await take("tag=two");
  const total = (await db.tableFiles()).reduce((sum, { bytes }) => sum + bytes, 0);
  const listed = (live) => ["one", "two"].map((key) => ({ key, value: [{ ks: "ks", cf: "t", total, live }] }));
  expect(await list()).toEqual(listed(0));
  await db.node.compact();
  expect(await list()).toEqual(listed(total));
  expect(await db.rest("GET", "/storage_service/snapshots/size/true")).toBe(total);
  expect(await db.select("snapshot_name, live, total FROM system.snapshots")).toEqual(
    ["one", "two"].map((snapshot_name) => ({ snapshot_name, live: total, total })),
  );
});

test("sf leaves the memtables out", async () => {
  await take("tag=early&sf=true");
  expect((await list())[0].value[0].total).toBe(0);
});

test("clearing takes just what it names, also of a dropped keyspace", async () => {
  await db.execute(
    "CREATE TABLE ks.u (p int PRIMARY KEY)",
    "UPDATE system.config SET value = '0' WHERE name = 'auto_snapshot'",
  );
  await take("tag=one");
  await take("tag=two");
  await db.execute("DROP KEYSPACE ks");
  await db.node.restart();
  await clear("tag=one&kn=ks&cf=t");
  await clear("tag=two&kn=other");
  expect(await db.select("table_name, snapshot_name FROM system.snapshots")).toEqual([
    { table_name: "t", snapshot_name: "two" },
    { table_name: "u", snapshot_name: "one" },
    { table_name: "u", snapshot_name: "two" },
  ]);
  await clear();
  expect(await list()).toEqual([]);
});

test("a tag that could be a path, or is taken, is refused", async () => {
  await take("tag=one");
  for (const tag of ["..", "../..", "a/b", "a\\b", ".", "a\0", "a\n", " ", "x".repeat(129)].map(encodeURIComponent)) {
    await expect(take(`tag=${tag}`)).rejects.toThrow("400 A snapshot's tag");
    await expect(clear(`tag=${tag}`)).rejects.toThrow("400 A snapshot's tag");
    await expect(load(`cf=t&snapshot=${tag}`)).rejects.toThrow("400 A snapshot's tag");
  }
  await clear("kn=..&cf=..");
  await expect(take("tag=one")).rejects.toThrow("400 The table ks.t already has a snapshot one");
  await expect(take("kn=ks")).rejects.toThrow("400 Parameter 'tag'");
  await expect(take("tag=two&cf=t")).rejects.toThrow("400 Parameter 'cf' needs exactly one keyspace");
  await expect(load("cf=t&snapshot=two")).rejects.toThrow("400 The table ks.t has no snapshot two");
  expect(await tags()).toEqual(["one"]);
  expect(await contents()).toEqual(rows);
});

test.each([
  ["TRUNCATE ks.t", "pre-truncate-", []],
  ["DROP TABLE ks.t", "pre-drop-", [createTable]],
  [
    "DROP KEYSPACE ks",
    "pre-drop-",
    ["CREATE KEYSPACE ks WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}", createTable],
  ],
])("%s can be undone, also after a crash and on other shards", async (statement, prefix, recreate) => {
  await db.execute(statement);
  db.node.crash();
  await db.node.restart({ smp: 3 });
  await db.execute(...recreate);
  expect(await contents()).toEqual([]);
  const [tag, ...others] = await tags();
  expect([tag.startsWith(prefix), others]).toEqual([true, []]);
  await load(`cf=t&snapshot=${tag}`);
  await clear();
  db.node.crash();
  await db.node.restart();
  expect(await contents()).toEqual(rows);
  await db.node.compact();
  expect(await contents()).toEqual(rows);
});

test("a table without data is dropped without touching the data directory", async () => {
  await db.execute("CREATE TABLE ks.empty (p int PRIMARY KEY)");
  db.node.machine.fault = ({ path }) => (path.includes("/data/") ? "EIO" : undefined);
  await db.execute("TRUNCATE ks.empty", "DROP TABLE ks.empty");
  db.node.machine.fault = undefined;
  expect(await list()).toEqual([]);
});

test("when a snapshot fails, none of it stays, and nothing is dropped", async () => {
  await db.execute("CREATE TABLE ks.u (p int PRIMARY KEY)", "INSERT INTO ks.u (p) VALUES (1)");
  db.node.machine.fault = ({ path }) => (/\/u-.*manifest\.json/.test(path) ? "ENOSPC" : undefined);
  await expect(take("tag=one")).rejects.toThrow("ENOSPC");
  await expect(db.execute("DROP TABLE ks.u")).rejects.toThrow("Nothing was removed");
  db.node.machine.fault = undefined;
  expect(await list()).toEqual([]);
  expect(await db.select("* FROM ks.u")).toEqual([{ p: 1 }]);
});

/** SNAPSHOT_CRASH_STRIDE=1 tries every step. */
const stride = Number(process.env.SNAPSHOT_CRASH_STRIDE ?? 4);

test("after a crash at any step, a snapshot is whole or not there", async () => {
  await db.node.flush();
  const outcomes = new Set();
  for (let step = 1, isDone = false; !isDone; step += stride) {
    const { machine } = db.node;
    const crashed = machine.crashAtStep(step);
    const taken = db.request("POST", `/storage_service/snapshots?tag=s${step}`).then(() => true);
    isDone = (await db.node.run(Promise.race([taken, crashed]))) === true;
    if (isDone) db.node.crash();
    await db.node.restart();
    const isListed = (await tags()).includes(`s${step}`);
    outcomes.add(isListed);
    expect(isListed || !isDone).toBe(true);
    if (!isListed) await take(`tag=s${step}`);
    await db.execute("UPDATE system.config SET value = '0' WHERE name = 'auto_snapshot'", "TRUNCATE ks.t");
    await load(`cf=t&snapshot=s${step}`);
    expect(await contents()).toEqual(rows);
    await db.node.compact();
  }
  expect(outcomes.size).toBe(2);
});

test("an upload is matched by column name, spread over other tablets, and removed", async () => {
  await db.execute(
    "ALTER TABLE ks.t ADD gone int",
    "UPDATE ks.t SET gone = 7 WHERE p = 1",
    "DELETE FROM ks.t WHERE p = 19",
    "ALTER TABLE ks.t DROP gone",
    "CREATE KEYSPACE ring WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}",
    "CREATE TABLE ring.copy (p int PRIMARY KEY, b int)",
    "ALTER TABLE ring.copy ADD a blob",
    "ALTER TABLE ring.copy ADD extra int",
    "INSERT INTO ring.copy (p, b) VALUES (19, 0) USING TIMESTAMP 1",
  );
  await take("tag=one&kn=ks");
  const { directory } = await upload("one", "copy", "ring");
  await load("cf=copy", "ring");
  expect(await contents("ring.copy", "p, blobAsText(a) AS a, b, extra")).toEqual(
    rows.slice(0, 19).map((row) => ({ ...row, extra: null })),
  );
  expect(await db.list(directory)).toEqual([]);
});

test("a column that was dropped and added again gets its values back", async () => {
  await take("tag=one");
  await db.execute("ALTER TABLE ks.t DROP a", "ALTER TABLE ks.t DROP b", "ALTER TABLE ks.t ADD a text");
  await load("cf=t&snapshot=one");
  expect(await contents("ks.t", "*")).toEqual(rows.map(({ p, a }) => ({ p, a })));
});

test("cells that a drop with a timestamp covers stay gone in another table", async () => {
  const write = (at) => `INSERT INTO ks.t (p, b) VALUES (${at}, ${at}) USING TIMESTAMP ${at}`;
  await db.execute("TRUNCATE ks.t", createTable.replace("ks.t", "ks.copy"), write(1), write(2));
  await db.execute("ALTER TABLE ks.t DROP b USING TIMESTAMP 1", "ALTER TABLE ks.t ADD b int");
  await take("tag=one");
  await upload("one", "copy");
  await load("cf=copy");
  expect(await contents("ks.copy", "p, b")).toEqual([
    { p: 1, b: null },
    { p: 2, b: 2 },
  ]);
});

test.each([
  ["p bigint PRIMARY KEY, a text, b int", "partition key is (p int), but the table's is (p bigint)"],
  ["p int, c int, a text, b int, PRIMARY KEY (p, c)", "clustering key is (), but the table's is (c int)"],
  ["p int PRIMARY KEY, a text", "a column b int, which the table lacks"],
  ["p int PRIMARY KEY, a text, b text", "b is regular int in the snapshot, but regular text"],
  ["b int PRIMARY KEY, a text, p int", "but partition_key int"],
])("a table (%s) refuses the files", async (columns, message) => {
  await db.execute(`CREATE TABLE ks.u (${columns})`);
  await take("tag=one");
  await upload("one", "u");
  await expect(load("cf=u")).rejects.toThrow(message);
  expect(await db.select("* FROM ks.u")).toEqual([]);
});

test("an upload with anything wrong adds nothing, and stays", async () => {
  await db.execute(createTable.replace("ks.t", "ks.u"));
  await take("tag=one");
  const { directory, files } = await upload("one", "u");
  const manifest = `${directory}/manifest.json`;
  const { checksum: _, ...content } = JSON.parse(String(await db.read(manifest)));
  const forge = (changes) => {
    const changed = { ...content, ...changes };
    return db.write(
      manifest,
      Buffer.from(JSON.stringify({ checksum: Bun.hash.crc32(JSON.stringify(changed)), ...changed })),
    );
  };
  const mishaps = [
    [() => db.flipBit(files.at(-1), 10), `${files.at(-1)} is damaged`],
    [() => db.remove(files.at(-1)), "is missing from its snapshot"],
    [() => db.flipBit(manifest, 80), "manifest.json is damaged"],
    [() => db.write(manifest, Buffer.from("null")), "manifest.json is damaged"],
    [() => db.remove(manifest), "No manifest.json names"],
    [() => forge({ version: 2 }), "needs a newer Messina"],
    [() => forge({ files: [{ name: "../1.sst" }] }), "not an SSTable beside it"],
  ];
  for (const [mishap, message] of mishaps) {
    await mishap();
    await expect(load("cf=u")).rejects.toThrow(message);
    expect(await db.list(directory)).toContain("schema.cql");
    await upload("one", "u");
  }
  expect(await contents("ks.u")).toEqual([]);
  await load("cf=u");
  expect(await contents("ks.u")).toEqual(rows);
});

test("schema.cql recreates the table and its types", async () => {
  await db.execute(
    "CREATE TYPE ks.point (x int, y int)",
    "CREATE TYPE ks.line (ends frozen<list<point>>)",
    "ALTER TABLE ks.t ADD shape line",
    "UPDATE ks.t SET shape = {ends: [{x: 1, y: 2}]} WHERE p = 1",
  );
  await take("tag=one");
  const before = await contents("ks.t", "*");
  const schema = String(await db.read(`${db.directoryOf("t")}/snapshots/one/schema.cql`));
  await db.execute("DROP TABLE ks.t", "DROP TYPE ks.line", "DROP TYPE ks.point", ...schema.trim().split(/(?<=;)\n+/));
  await load("cf=t&snapshot=one");
  expect(await contents("ks.t", "*")).toEqual(before);
});
