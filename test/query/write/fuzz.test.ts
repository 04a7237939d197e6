import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { packList, packMap, packTuple } from "../../../src/model/types/composites.ts";
import { connectToShard, failureOf, startWithKeyspace } from "../../support/keyspace-node.ts";
import { int, join, long, unset } from "../../support/raw-protocol/notation.ts";

const words = (text: string) => fc.constantFrom(...text.split(/\s*\|\s*/));
const phrase = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((each) => each.join(" "));
const several = (part: fc.Arbitrary<string>, separator: string) =>
  fc.array(part, { minLength: 1, maxLength: 2 }).map((each) => each.join(separator));

const where = words(`p = 1 AND c = 1 | p = 1 AND c = 1 | p = 1 AND c = ? | p = ? AND c = 2 | p = 1 | p = 1 AND c > ?
  | p IN (1, 2) AND c IN ? | p = 1 AND (c) IN ((1), ?)`);
const assignment = words(`v = ? | s = ? | l = ? | l += ? | l = ? + l | l -= ? | l[?] = ? | l[0] = null | shared += [1]
  | shared[?] = 1 | e += ? | e -= ? | m = ? | m[?] = ? | m -= ? | u = ? | u.x = ? | u = {x: ?} | l = [1, 2]`);
const deletion = words("v | s | l | l[?] | e[?] | m[?] | u.y | shared[?]");
const comparison = words(`v = ? | v > ? | v IN ? | s != ? | l = ? | l < ? | l IN ? | l[?] = ? | e CONTAINS ?
  | m CONTAINS KEY ? | m[?] >= 1 | u = ? | u.x IN (?, 1) | shared = null`);
const condition = fc.oneof(words(" | | IF EXISTS"), phrase(words("IF"), several(comparison, " AND ")));
const update = phrase(words("UPDATE t | UPDATE t USING TTL ?"), words("SET"), several(assignment, ", "));
const remove = phrase(words("DELETE"), fc.oneof(words(""), several(deletion, ", ")), words("FROM t"));
const write = fc.oneof(
  phrase(fc.oneof(update, update, remove), words("WHERE"), where, condition),
  phrase(words("INSERT INTO t (p, c, l, m, u) VALUES (1, ?, ?, ?, ?)"), words(" | IF NOT EXISTS | USING TIMESTAMP ?")),
  phrase(words("UPDATE counts SET n += ?, total -= ? WHERE | DELETE n FROM counts WHERE"), where),
);
const statement = fc.oneof(
  write,
  write,
  phrase(words("BEGIN UNLOGGED BATCH"), several(write, "; "), words("APPLY BATCH")),
);

const lists = [packList([]), packList([int(1), int(0)]), packList([join()]), packList([null])];
const valuesByKind = {
  int: [int(0), int(1), int(1), int(-1)],
  list: lists,
  set: lists,
  map: [packMap([]), packMap([[int(1), int(1)]]), packMap([[join(), join()]])],
  udt: [packTuple([int(1)]), packTuple([null, null]), packTuple([join(), int(1)])],
};

function valueFor({ type }, fraction: number) {
  const usual = valuesByKind[type.kind] ?? [long(1n), long(-(2n ** 63n))];
  const values = [...usual, ...usual, null, unset, join()];
  return values[Math.floor(fraction * values.length)];
}

test("a write of any shape with awkward values is applied or refused, and leaves readable rows", async () => {
  const node = await startWithKeyspace(
    "USE ks",
    "CREATE TYPE point (x int, y int)",
    `CREATE TABLE t (p int, c int, s int static, shared list<int> static, v int, l list<int>, e set<int>,
       m map<int, int>, u point, PRIMARY KEY (p, c))`,
    "CREATE TABLE counts (p int, c int, total counter static, n counter, PRIMARY KEY (p, c))",
  );
  const client = await connectToShard(node, 0);
  await client.query("USE ks");
  let applied = 0;
  for (const text of await fc.sample(statement, { seed: 5, numRuns: 400 })) {
    const outcome = await failureOf(
      client.prepare(text).then((prepared) => {
        const values = prepared.variables.map((variable) => valueFor(variable, node.simulation.random.fraction()));
        return client.execute(prepared, { values });
      }),
    );
    expect(`${outcome} in ${text}`).toMatch(/^(no error|Invalid)/);
    if (outcome === "no error") applied++;
  }
  expect(applied).toBeGreaterThan(100);
  await node.flush();
  expect((await client.query("SELECT JSON * FROM t")).rows.length).toBeGreaterThan(0);
  await node.stop();
}, 30_000);
