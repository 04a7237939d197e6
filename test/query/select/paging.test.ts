import { afterEach, expect, test } from "bun:test";
import * as fc from "fast-check";
import { packList } from "../../../src/model/types/composites.ts";
import { encodeInt, encodeText } from "../../../src/model/types/scalars.ts";
import { failureOf } from "../../support/keyspace-node.ts";
import type { SimulatedNode } from "../../support/simulated-node.ts";
import { pagesOf, rawPagesOf, startNode, upTo, writeAll } from "./int-tables.ts";

let node: SimulatedNode;
afterEach(() => node.stop());

async function start(options = {}) {
  node = await startNode(options);
  await node.query("CREATE TABLE t (k int, c int, v int, text text, PRIMARY KEY (k, c))");
}

const insertRows = (k: number, count: number) =>
  writeAll(
    node,
    upTo(count).map((c) => `INSERT INTO t (k, c, v) VALUES (${k}, ${c}, ${c})`),
  );

async function insertWideRows(count: number) {
  for (const c of upTo(count)) {
    const values = [encodeInt(c), encodeText("x".repeat(300_000))];
    await node.query("INSERT INTO t (k, c, v, text) VALUES (0, ?, 0, ?)", { values });
  }
}

test("tombstones cut pages, which may be empty, and fail an unpaged read", async () => {
  await start({ query_tombstone_page_limit: 10 });
  await insertRows(0, 27);
  await writeAll(
    node,
    upTo(25).map((c) => `DELETE FROM t WHERE k = 0 AND c = ${c + 1}`),
  );
  for (const where of ["k = 0", "k IN (0, 1)", "k = 0 AND v >= 0 ALLOW FILTERING"]) {
    expect(await pagesOf(node, `SELECT c FROM t WHERE ${where}`, 100)).toEqual([[[0]], [], [[26]]]);
    expect(await failureOf(pagesOf(node, `SELECT c FROM t WHERE ${where}`))).toContain("exceeds limit of 10");
  }
  expect(await pagesOf(node, "SELECT c FROM t WHERE k = 0 AND c > 15")).toEqual([[[26]]]);
  expect(await pagesOf(node, "SELECT count(*) FROM t")).toEqual([[[2]]]);
});

test("a page ends with the row that crosses a mebibyte, and an unpaged result goes on to its own limit", async () => {
  await start({ max_memory_for_unlimited_query_hard_limit: 2_000_000, commitlog_segment_size_in_mb: 4 });
  await insertWideRows(9);
  for (const text of ["SELECT text FROM t WHERE k = 0", "SELECT text FROM t", "SELECT JSON text FROM t"]) {
    expect((await rawPagesOf(node, text, { pageSize: 100 })).map(({ rows }) => rows.length)).toEqual([4, 4, 1]);
    expect((await node.query(`${text} LIMIT 6`)).rows).toHaveLength(6);
    expect(await failureOf(node.query(text))).toContain("exceeds hard limit of 2000000");
  }
  const repeated = `SELECT ${Array(7).fill("text")} FROM t`;
  expect(await failureOf(node.query(repeated, { pageSize: 1 }))).toContain("exceeds hard limit");
});

test("a filter that finds nothing ends its page after bounded work", async () => {
  await start();
  await insertRows(0, 120);
  await node.query("ALTER TABLE t ADD shared text STATIC");
  await node.query("UPDATE t SET shared = ? WHERE k = 0", { values: [encodeText("x".repeat(300_000))] });
  expect(await pagesOf(node, "SELECT shared FROM t WHERE k = 0 AND v < 0 ALLOW FILTERING", 10)).toEqual([[], []]);
});

test("products of IN are refused before they are made", async () => {
  await start({ max_clustering_key_restrictions_per_query: 1000 });
  await node.query("CREATE TABLE wide (a int, b int, c int, d int, e int, PRIMARY KEY ((a, b, c), d, e))");
  const select = (...sizes: number[]) => {
    const relations = sizes.map((size, index) => `${"abcde"[index]} IN (${upTo(size)})`);
    return failureOf(node.query(`SELECT * FROM wide WHERE ${relations.join(" AND ")}`));
  };
  expect(await select(1000, 1000, 1000)).toContain("partition-key cartesian product size 1000000000 is greater");
  expect(await select(1, 1, 1, 100, 11)).toContain("clustering-key cartesian product size 1100 is greater");
  expect(await select(101, 1, 1, 100, 10)).toContain("primary-key cartesian product size 101000 is greater");
  expect(await select(1, 1, 1, 100, 10)).toBe("no error");

  const values = [packList(upTo(60_000).map(encodeInt))];
  const filtered = "SELECT c FROM t WHERE v IN ? AND v NOT IN ? ALLOW FILTERING";
  expect(await failureOf(node.query(filtered, { values: [...values, ...values] }))).toContain("at most 100000 values");
});

test("a damaged paging state gives rows or is refused, and never breaks the node", async () => {
  await start();
  for (const k of upTo(3)) await insertRows(k, 4);
  const edits = fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { maxLength: 2 });
  const damages = await fc.sample(fc.tuple(edits, fc.option(fc.nat(50))), { seed: 1, numRuns: 150, unbiased: true });
  const outcomes = new Set();
  for (const clause of [
    "",
    "WHERE k = 1",
    "WHERE k IN (0, 2) PER PARTITION LIMIT 3",
    "WHERE k = 1 ORDER BY c DESC",
    "GROUP BY k, c",
  ]) {
    const text = `SELECT k, c FROM t ${clause}`;
    const { pagingState: good } = await node.query(text, { pageSize: 2 });
    for (const [changes, length] of damages) {
      const pagingState = new Uint8Array(length ?? good.length).map((_, index) => good[index] ?? 0);
      for (const [at, byte] of changes) pagingState[at % pagingState.length] = byte;
      outcomes.add(await failureOf(node.query(text, { pageSize: 2, pagingState })));
    }
  }
  expect(outcomes).toEqual(new Set(["no error", "Invalid: Invalid value for the paging state"]));
});
