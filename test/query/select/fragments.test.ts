import { afterAll, beforeAll, expect, test } from "bun:test";
import { type OperatedNode, startOperatedNode } from "../../support/operated-node.ts";

let db: OperatedNode;
/** Every fragment, as `key` shows it, in the order in which they were written. */
const written: string[] = [];

const from = "p, mutation_source, partition_region, c, position_weight FROM MUTATION_FRAGMENTS(ks.t)";
const key = (row) => `${row.p} ${row.partition_region} ${row.c} ${row.position_weight}`;

/** Two files and a memtable for each tablet, with one partition far wider than a step of the scan. */
beforeAll(async () => {
  db = await startOperatedNode();
  await db.execute("CREATE TABLE ks.t (p int, c int, v text, PRIMARY KEY (p, c)) WITH CLUSTERING ORDER BY (c DESC)");
  for (let source = 0; source < 3; source++) {
    await db.node.flush();
    for (let p = source; p < 8; p++) {
      const keys = Array.from({ length: p === 4 ? 300 : 2 }, (_, index) => 3 * index + source);
      const inserts = keys.map((c) => `INSERT INTO ks.t (p, c, v) VALUES (${p}, ${c}, '${"v".repeat(400)}');`);
      if (p % 2 === 0) await db.execute(`DELETE FROM ks.t USING TIMESTAMP 1 WHERE p = ${p}`);
      await db.execute(`BEGIN BATCH ${inserts.join(" ")} DELETE FROM ks.t WHERE p = ${p} AND c < -5; APPLY BATCH`);
      const places = ["0 null null", ...keys.map((c) => `2 ${c} 0`), "2 -5 1", "2 null 1", "3 null null"];
      written.push(...places.map((place) => `${p} ${place}`));
    }
  }
});

afterAll(() => db.node.stop());

test("every fragment comes once, by partition, source and key", async () => {
  const all = await db.select(from);
  expect(all.map(key).sort()).toEqual(written.toSorted());
  const partitions = (await db.select("DISTINCT p FROM ks.t")).map(({ p }) => p);
  const rank = ({ p, mutation_source, partition_region, c }) =>
    `${partitions.indexOf(p)} ${mutation_source} ${partition_region} ${5000 - (c ?? -1000)}`;
  expect(all.map(rank)).toEqual(all.map(rank).sort());
  const sources = new Set(all.map((row) => row.mutation_source));
  expect(sources).toEqual(new Set(["memtable:0", ...(await db.tableFiles()).map(({ path }) => `sstable:${path}`)]));
});

test.each([37, 5000, 0])("restrictions pick the same fragments in pages of %d", async (pageSize) => {
  const all = await db.select(from);
  const select = (rest) => db.select(`${from} ${rest}`, pageSize);
  expect(await select("")).toEqual(all);
  expect(await select("WHERE p = 4 AND mutation_source > 'n'")).toEqual(
    all.filter((row) => row.p === 4 && row.mutation_source !== "memtable:0"),
  );
  expect(
    await select("WHERE p = 4 AND mutation_source = 'memtable:0' AND partition_region = 2 AND c > 2 AND c <= 8"),
  ).toMatchObject([{ c: 8 }, { c: 5 }]);
  expect(await select("WHERE position_weight = 1 ALLOW FILTERING")).toEqual(
    all.filter((row) => row.position_weight === 1),
  );
  expect(await select("PER PARTITION LIMIT 9")).toEqual(
    [...Map.groupBy(all, ({ p }) => p).values()].flatMap((rows) => rows.slice(0, 9)),
  );
  expect(await select("WHERE token(p) > token(4) LIMIT 11")).toEqual(
    all.slice(all.findLastIndex(({ p }) => p === 4) + 1).slice(0, 11),
  );
  expect(await db.select("count(*) AS n FROM MUTATION_FRAGMENTS(ks.t)", pageSize)).toEqual([{ n: all.length }]);
});

test("a page may end at any fragment", async () => {
  const query = "* FROM MUTATION_FRAGMENTS(ks.t) WHERE p IN (2, 3)";
  expect(await db.select(query, 1)).toEqual(await db.select(query));
});

test("BYPASS CACHE leaves the block cache as it was", async () => {
  const missesOf = async (query) => {
    const misses = async () =>
      Number((await db.select("value FROM system.runtime_info WHERE group = 'cache' AND item = 'misses'"))[0].value);
    const before = await misses();
    await db.select(query);
    return (await misses()) - before;
  };
  const query = "c FROM ks.t WHERE p = 4";
  await db.node.restart();
  await missesOf(`${query} BYPASS CACHE`);
  expect(await missesOf(query)).toBeGreaterThan(10);
  expect(await missesOf(query)).toBe(0);
});

test.each([1, 100])("a range tombstone is cut to fit the slices, in pages of %d", async (pageSize) => {
  const table = `ks.cut${pageSize}`;
  await db.execute(
    `CREATE TABLE ${table} (p int, c int, PRIMARY KEY (p, c))`,
    `DELETE FROM ${table} USING TIMESTAMP 5 WHERE p = 1 AND c >= 10 AND c < 20`,
    `INSERT INTO ${table} (p, c) VALUES (1, 15)`,
  );
  const slice = async (restriction) => {
    const where = `p = 1 AND mutation_source = 'memtable:0' AND partition_region = 2 AND ${restriction}`;
    const rows = await db.select(`* FROM MUTATION_FRAGMENTS(${table}) WHERE ${where}`, pageSize);
    return rows.map((row) => `${row.c} ${row.position_weight} ${JSON.parse(row.metadata).tombstone?.timestamp ?? "-"}`);
  };
  expect(await slice("c > 12 AND c <= 17")).toEqual(["12 1 5", "15 0 -", "17 1 -"]);
  expect(await slice("c >= 10 AND c < 20")).toEqual(["10 -1 5", "15 0 -", "20 -1 -"]);
  expect(await slice("c > 16")).toEqual(["16 1 5", "20 -1 -"]);
  expect(await slice("c IN (18, 3, 11)")).toEqual(["11 -1 5", "11 1 -", "18 -1 5", "18 1 -"]);
  for (const outside of ["c < 10", "c >= 20", "c > 17 AND c < 12"]) expect(await slice(outside)).toEqual([]);
});
