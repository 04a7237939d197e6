/** What a transcript cannot show: protocol batches, sizes, and requests on several shards. */
import { afterEach, beforeEach, expect, test } from "bun:test";
import { packList } from "../../../src/model/types/composites.ts";
import { connectToShard, failureOf, type ShardClient, startWithKeyspace } from "../../support/keyspace-node.ts";
import { int, long, unset } from "../../support/raw-protocol/notation.ts";
import type { SimulatedNode } from "../../support/simulated-node.ts";

let node: SimulatedNode;
let client: ShardClient;

beforeEach(async () => {
  node = await startWithKeyspace("CREATE TABLE ks.t (p int, c int, v blob, l list<int>, PRIMARY KEY (p, c))");
  client = await connectToShard(node, 0);
});

afterEach(() => node.stop());

const rowsOf = async (text) => (await client.query(text)).rows;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

test("a protocol batch mixes prepared statements and text under the client's timestamp", async () => {
  const insert = await client.prepare("INSERT INTO ks.t (p, c, v) VALUES (?, 0, ?)");
  const entries = [
    { statement: insert, values: [int(1), int(10)] },
    { statement: insert, values: [int(2), unset] },
    { statement: "UPDATE ks.t USING TIMESTAMP 5 SET v = ? WHERE p = 3 AND c = 0", values: [int(30)] },
  ];
  await client.batch("logged", entries, { timestamp: 77n });
  expect(await rowsOf("SELECT v, writetime(v) FROM ks.t WHERE p IN (1, 2, 3)")).toEqual([
    [int(10), long(77n)],
    [null, null],
    [int(30), long(5n)],
  ]);
  const reading = client.batch("logged", [{ statement: "SELECT * FROM ks.t" }]);
  expect(await failureOf(reading)).toContain("only UPDATE, INSERT and DELETE");
});

test("a conditional protocol batch answers a row a statement", async () => {
  const insert = await client.prepare("INSERT INTO ks.t (p, c) VALUES (1, ?) IF NOT EXISTS");
  await client.execute(insert, { values: [int(2)] });
  const entries = [1, 2].map((c) => ({ statement: insert, values: [int(c)] }));
  const { rows } = await client.batch("logged", entries);
  expect(rows.map(([applied, , c]) => [applied[0], c])).toEqual([
    [0, null],
    [0, int(2)],
  ]);
  expect(await rowsOf("SELECT c FROM ks.t")).toEqual([[int(2)]]);
});

test("a batch of several partitions warns, and then fails, as it grows", async () => {
  const insert = await client.prepare("INSERT INTO ks.t (p, c, v) VALUES (?, ?, ?)");
  const send = (count, partitionOf) =>
    client.batch(
      "unlogged",
      upTo(count).map((c) => ({ statement: insert, values: [int(partitionOf(c)), int(c), new Uint8Array(50_000)] })),
    );
  expect(await failureOf(send(21, (c) => c))).toStartWith("Invalid: Batch too large");
  expect(await rowsOf("SELECT c FROM ks.t")).toEqual([]);
  expect((await send(2, (c) => c)).warnings).toEqual([]);
  expect((await send(3, (c) => c)).warnings).toEqual([expect.stringContaining("threshold of 131072")]);
  await node.restart({ batch_size_fail_threshold_in_kb: 100 });
  client = await connectToShard(node, 0);
  await client.prepare("INSERT INTO ks.t (p, c, v) VALUES (?, ?, ?)");
  expect((await send(3, () => 0)).warnings).toEqual([]);
});

test("IN cannot multiply a request without bound", async () => {
  const where = `WHERE p IN (${upTo(100)}) AND c IN (${upTo(100)})`;
  const large = client.query(`UPDATE ks.t SET v = ? ${where}`, { values: [new Uint8Array(4000)] });
  expect(await failureOf(large)).toContain("at most 33554432 bytes");
  const many = client.batch("unlogged", Array(11).fill({ statement: `DELETE FROM ks.t ${where}` }));
  expect(await failureOf(many)).toContain("at most 100000 rows");
  expect(await rowsOf("SELECT c FROM ks.t")).toEqual([]);
});

test("operations, conditions and the old values returned have bounds", async () => {
  const update = (set, condition) => `UPDATE ks.t SET ${set} WHERE p = 1 AND c = 1 IF ${condition}`;
  expect(await failureOf(client.query(update(Array(10_001).fill("l += [1]"), "EXISTS")))).toContain("at most 10000");
  const conditions = Array(1001).fill("v = null").join(" AND ");
  expect(await failureOf(client.query(update("v = null", conditions)))).toContain("at most 1000 conditions");
  await client.query("INSERT INTO ks.t (p, c, v) VALUES (1, 1, ?)", { values: [new Uint8Array(100_000)] });
  const batch = client.batch("logged", Array(400).fill({ statement: update("l = [1]", "EXISTS") }));
  expect(await failureOf(batch)).toContain("old values");
  expect(await rowsOf("SELECT l FROM ks.t")).toEqual([[null]]);
});

test("a list keeps the order of a client's requests, whichever shards they reach", async () => {
  const clients = [client, await connectToShard(node, 1)];
  const expected = [];
  for (const step of upTo(40)) {
    const appends = step % 3 > 0;
    const change = appends ? `l + [${step}]` : `[${step}] + l`;
    const sender = clients[step % 5 === 0 ? 1 : 0];
    await sender.query(`UPDATE ks.t SET l = ${change} WHERE p = 1 AND c = 1`);
    expected.splice(appends ? expected.length : 0, 0, int(step));
  }
  expect(await rowsOf("SELECT l FROM ks.t")).toEqual([[Buffer.from(packList(expected))]]);
});

test("a write of one row reaches the coordinator before execute returns", async () => {
  const { processor, context } = node.shards[0].parts;
  const calls = [];
  context.coordinator.write = (_mutation, _access, done) => {
    calls.push("write");
    done.succeed();
  };
  for (const text of [
    "INSERT INTO ks.t (p, c, v) VALUES (?, 1, ?) USING TTL 5",
    "UPDATE ks.t SET v = ? WHERE p = 1 AND c = ?",
    "DELETE FROM ks.t WHERE p = ? AND c = ?",
  ]) {
    const prepared = await node.run(processor.prepare(text, undefined));
    calls.length = 0;
    const request = { values: { bytes: int(1), spans: [0, 4, 0, 4] }, consistency: "ONE" };
    processor.execute(prepared, request, { succeed: ({ kind }) => calls.push(kind) });
    expect(calls).toEqual(["write", "void"]);
  }
});
