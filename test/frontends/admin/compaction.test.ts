import { afterEach, beforeEach, expect, test } from "bun:test";
import { type OperatedNode, startOperatedNode } from "../../support/operated-node.ts";

let db: OperatedNode;

beforeEach(async () => {
  db = await startOperatedNode();
  await db.execute("CREATE TABLE ks.t (p int, c int, v text, PRIMARY KEY (p, c)) WITH compression = {}");
});

afterEach(() => db.node.stop());

const rowCount = 60;
const paths = async () => (await db.tableFiles()).map(({ path }) => path);
const count = async () => (await db.select("c FROM ks.t")).length;
const scrub = (parameters) => db.rest("GET", `/storage_service/keyspace_scrub/ks?${parameters}`);
const tags = async () => (await db.rest("GET", "/storage_service/snapshots")).map(({ key }) => key);

async function writeFile(rows = rowCount) {
  for (let c = 0; c < rows; c++) await db.execute(`INSERT INTO ks.t (p, c, v) VALUES (1, ${c}, '${"v".repeat(500)}')`);
  await db.node.flush();
}

async function writeDamagedFile(offset) {
  await writeFile();
  const [path] = await paths();
  await db.flipBit(path, offset);
  await db.node.restart();
  return path;
}

async function settle() {
  while ((await db.rest("GET", "/compaction_manager/metrics/pending_tasks")) > 0);
}

test("automatic compaction waits while it is off, and shows in the history", async () => {
  await db.rest("DELETE", "/storage_service/auto_compaction/ks");
  expect(await db.rest("GET", "/column_family/autocompaction/ks:t")).toBe(false);
  for (let file = 0; file < 5; file++) await writeFile(2);
  await settle();
  const before = await db.tableFiles();
  expect(before).toHaveLength(5);
  await db.rest("POST", "/column_family/autocompaction/ks:t");
  expect(await db.rest("GET", "/column_family/autocompaction/ks:t")).toBe(true);
  await settle();
  const [{ bytes: bytes_out }, ...others] = await db.tableFiles();
  const bytes_in = before.reduce((sum, { bytes }) => sum + bytes, 0);
  const history = await db.rest("GET", "/compaction_manager/compaction_history");
  expect([history, others]).toMatchObject([[{ ks: "ks", cf: "t", bytes_in, bytes_out }], []]);
  expect(await db.select("* FROM system.compaction_history")).toMatchObject([
    { id: history[0].id, keyspace_name: "ks", columnfamily_name: "t", bytes_in, bytes_out },
  ]);
});

test("an upgrade can leave alone the files that are as they would be written now", async () => {
  await writeFile();
  const [plain] = await db.tableFiles();
  const upgrade = (skip) =>
    db.rest("GET", `/storage_service/keyspace_upgrade_sstables/ks?exclude_current_version=${skip}`);
  expect(await upgrade(true)).toBe(0);
  expect(await paths()).toEqual([plain.path]);
  await db.execute("ALTER TABLE ks.t WITH compression = {'sstable_compression': 'DeflateCompressor'}");
  await upgrade(true);
  const [deflated] = await db.tableFiles();
  expect(deflated.bytes).toBeLessThan(plain.bytes / 4);
  await upgrade(false);
  expect(await paths()).not.toContain(deflated.path);
  expect(await count()).toBe(rowCount);
});

test.each([
  ["keyspace_cleanup/ks", 0, 0],
  ["keyspace_offstrategy_compaction/ks", true, false],
])("%s rewrites the loaded files that tablets share, once", async (route, first, second) => {
  for (let p = 0; p < 60; p++) await db.execute(`INSERT INTO ks.t (p, c, v) VALUES (${p}, 0, '${"v".repeat(500)}')`);
  await db.execute(
    "DROP KEYSPACE ks",
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 1} AND tablets = {'initial': 8}",
    "CREATE TABLE ks.t (p int, c int, v text, PRIMARY KEY (p, c)) WITH compression = {} AND compaction = {'class': 'NullCompactionStrategy'}",
  );
  await db.rest("POST", `/storage_service/sstables/ks?cf=t&snapshot=${(await tags())[0]}`);
  const size = async () => (await db.tableFiles()).reduce((sum, { bytes }) => sum + bytes, 0);
  const shared = await size();
  expect(await db.rest("POST", `/storage_service/${route}`)).toBe(first);
  expect(await size()).toBeLessThan(shared / 2);
  const rewritten = await paths();
  expect(await db.rest("POST", `/storage_service/${route}`)).toBe(second);
  expect([await paths(), await count()]).toEqual([rewritten, 60]);
});

test("scrub takes a snapshot first unless told not to, and leaves whole files alone", async () => {
  await writeFile();
  const before = await paths();
  expect([await scrub("disable_snapshot=true"), await tags()]).toEqual([0, []]);
  expect([await scrub("scrub_mode=SKIP"), await scrub("scrub_mode=VALIDATE")]).toEqual([0, 0]);
  expect(await tags()).toEqual([expect.stringMatching(/^pre-scrub-/), expect.stringMatching(/^pre-scrub-/)]);
  expect(await paths()).toEqual(before);
});

test.each(["", "scrub_mode=ABORT&skip_corrupted=true"])("scrub?%s only reports damage", async (parameters) => {
  const path = await writeDamagedFile(10_000);
  expect([await scrub(parameters), await paths()]).toEqual([1, [path]]);
  await expect(count()).rejects.toThrow();
});

test.each(["scrub_mode=SKIP", "scrub_mode=SEGREGATE", "skip_corrupted=true"])("%s loses one block", async (mode) => {
  await writeDamagedFile(10_000);
  expect([await scrub(mode), await scrub(mode)]).toEqual([3, 0]);
  expect(await count()).toBeWithin(rowCount - 10, rowCount);
  expect(await db.list(`${db.directoryOf("t")}/quarantine`)).toHaveLength(1);
});

test("VALIDATE sets a file aside, from where it is salvaged only on request", async () => {
  await writeDamagedFile(10_000);
  expect([await scrub("scrub_mode=VALIDATE"), await scrub("scrub_mode=SKIP"), await count()]).toEqual([3, 0, 0]);
  expect([await scrub("quarantine_mode=ONLY"), await count()]).toEqual([1, 0]);
  expect(await scrub("quarantine_mode=ONLY&scrub_mode=SKIP")).toBe(3);
  expect(await count()).toBeWithin(rowCount - 10, rowCount);
});

test("a file that cannot be opened fails an operator's snapshot, but not scrub's", async () => {
  const path = await writeDamagedFile(-20);
  await expect(db.rest("POST", "/storage_service/snapshots?tag=one")).rejects.toThrow(`500 ${path} is damaged`);
  expect([await scrub("scrub_mode=SKIP"), await count()]).toEqual([3, 0]);
});
