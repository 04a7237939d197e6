import { afterEach, beforeEach, expect, test } from "bun:test";
import { connectToShard, failureOf, type ShardClient, startWithKeyspace } from "../support/keyspace-node.ts";
import { int, join } from "../support/raw-protocol/notation.ts";
import type { SimulatedNode } from "../support/simulated-node.ts";

let node: SimulatedNode;
let first: ShardClient;
let second: ShardClient;

beforeEach(async () => {
  node = await startWithKeyspace(
    "CREATE TABLE ks.t (k int PRIMARY KEY, v int)",
    "INSERT INTO ks.t (k, v) VALUES (1, 2)",
  );
  first = await connectToShard(node, 0);
  second = await connectToShard(node, 1);
});

afterEach(() => node.stop());

const namesOf = (columns) => columns.map(({ name }) => name);

test("a statement prepared on one shard runs on the other, and keeps its id over a restart", async () => {
  const prepared = await first.prepare("SELECT v FROM ks.t WHERE k = ?");
  expect((await second.execute(prepared, { values: [int(1)] })).rows).toEqual([[int(2)]]);
  await node.restart();
  const client = await connectToShard(node, 1);
  expect(await failureOf(client.execute(prepared, { values: [int(1)] }))).toStartWith("Unprepared");
  expect((await client.prepare("SELECT v FROM ks.t WHERE k = ?")).id).toEqual(prepared.id);
});

test("an id must match in all of its bytes", async () => {
  const { id } = await first.prepare("SELECT v FROM ks.t");
  for (const wrong of [join(id.subarray(0, 15), Uint8Array.of(~id[15])), id.subarray(0, 4), join(id, id), join()]) {
    expect(await failureOf(first.execute({ id: wrong }))).toStartWith("Unprepared");
  }
});

test("one text is a different statement in each keyspace", async () => {
  await node.query("CREATE KEYSPACE other WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}");
  await node.query("CREATE TABLE other.t (k int PRIMARY KEY, v int)");
  await first.query("USE ks");
  const prepared = await first.prepare("SELECT v FROM t");
  expect((await first.query("SELECT v FROM t")).rows).toHaveLength(1);
  await first.query("USE other");
  expect((await first.query("SELECT v FROM t")).rows).toHaveLength(0);
  expect((await first.prepare("SELECT v FROM t")).id).not.toEqual(prepared.id);
  expect((await first.execute(prepared)).rows).toHaveLength(1);
  expect(await failureOf(first.query("USE nowhere"))).toBe("Invalid: Keyspace nowhere does not exist");
});

test("a change that keeps a statement's shape goes unnoticed", async () => {
  const insert = await first.prepare("INSERT INTO ks.t (k, v) VALUES (?, 7)");
  for (const [index, change] of ["TRUNCATE ks.t", "ALTER TABLE ks.t ADD w int"].entries()) {
    await node.query(change);
    await [first, second][index].execute(insert, { values: [int(index)] });
    expect((await first.query("SELECT v FROM ks.t")).rows).toHaveLength(index + 1);
  }
});

test("a client that missed a change of the result columns is sent the new ones", async () => {
  const old = await first.prepare("SELECT * FROM ks.t");
  expect((await second.execute(old, { skipMetadata: true })).columns).toEqual([]);
  await node.query("ALTER TABLE ks.t ADD a text");
  for (const client of [first, second]) expect(await failureOf(client.execute(old))).toStartWith("Unprepared");
  await first.prepare("SELECT * FROM ks.t");
  for (const client of [first, second]) {
    expect(namesOf((await client.execute(old, { skipMetadata: true })).columns)).toEqual(["k", "a", "v"]);
  }
});

test("a dropped table, or a changed variable, answers Unprepared", async () => {
  const insert = await first.prepare("INSERT INTO ks.t (k, v) VALUES (1, ?)");
  for (const change of ["DROP TABLE ks.t", "CREATE TABLE ks.t (k int PRIMARY KEY, v float)"]) {
    await node.query(change);
    expect(await failureOf(second.execute(insert, { values: [int(1)] }))).toStartWith("Unprepared");
  }
});

test("a user type that only the statement names is followed too", async () => {
  await node.query("CREATE TYPE ks.point (x int)");
  const text = "SELECT toJson((frozen<point>){x: 1}) AS j FROM ks.t";
  const prepared = await first.prepare(text);
  await first.query(text);
  await node.query("ALTER TYPE ks.point ADD y int");
  for (const result of [await first.execute(prepared), await first.query(text)]) {
    expect(String(result.rows[0][0])).toBe('{"x": 1, "y": null}');
  }
});

test("the cache is bounded, and keeps the statement that is in use", async () => {
  const padded = (index) => `SELECT v FROM ks.t /* ${String(index).padEnd(200_000)} */`;
  const [busy, idle] = [await first.prepare(padded(0)), await first.prepare(padded(1))];
  for (let index = 2; index < 14; index++) {
    await first.prepare(padded(index));
    await first.execute(busy);
  }
  expect(await failureOf(first.execute(idle))).toStartWith("Unprepared");
  expect(await failureOf(first.prepare(padded(0).repeat(6)))).toContain("at most 1048576 characters");
});

test("values are counted, validated and matched by name", async () => {
  const text = "INSERT INTO ks.t (k, v) VALUES (:key, ?)";
  await first.query(text, { values: { v: int(9), key: int(1) } });
  expect((await first.query("SELECT v FROM ks.t")).rows).toEqual([[int(9)]]);
  expect(await failureOf(first.query(text, { values: { v: int(9) } }))).toContain("variable key");
  expect(await failureOf(first.query(text, { values: [int(1)] }))).toContain("expected 2 received 1");
  expect(await failureOf(first.query(text, { values: [int(1), Uint8Array.of(1)] }))).toContain("binding column v");
});

test("markers of one name are one variable unless the option says otherwise", async () => {
  const text = "UPDATE ks.t SET v = :x WHERE k = :x";
  const shared = await first.prepare(text);
  expect([namesOf(shared.variables), shared.partitionKeyIndexes]).toEqual([["x"], [0]]);
  await second.execute(shared, { values: [int(1)] });
  expect((await first.query("SELECT v FROM ks.t")).rows).toEqual([[int(1)]]);
  const option = "cql_duplicate_bind_variable_names_refer_to_same_variable";
  await node.query(`UPDATE system.config SET value = 'false' WHERE name = '${option}'`);
  const apart = await first.prepare(text);
  expect([namesOf(apart.variables), apart.partitionKeyIndexes]).toEqual([["x", "x"], [1]]);
});
