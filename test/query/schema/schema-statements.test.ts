/** What transcripts cannot show of DDL: its bounds, its events, and statements that race. */
import { afterEach, beforeEach, expect, test } from "bun:test";
import { schemaChangesOf } from "../../../src/query/schema/schema-events.ts";
import { connectToShard, failureOf, startWithKeyspace } from "../../support/keyspace-node.ts";
import type { SimulatedNode } from "../../support/simulated-node.ts";

let node: SimulatedNode;
beforeEach(async () => {
  node = await startWithKeyspace();
});
afterEach(() => node.stop());

const members = (count: number) => Array.from({ length: count }, (_, index) => `c${index} int`).join();

test("a table has at most 4,096 columns, and dropping one makes no room", async () => {
  await node.query(`CREATE TABLE ks.t (k int PRIMARY KEY, ${members(4095)})`);
  await node.query("ALTER TABLE ks.t DROP c0");
  expect(await failureOf(node.query("ALTER TABLE ks.t ADD more int"))).toContain("at most 4096 columns");
});

test("a user type has at most 1,024 fields", async () => {
  await node.query(`CREATE TYPE ks.u (${members(1024)})`);
  expect(await failureOf(node.query("ALTER TYPE ks.u ADD more int"))).toContain("at most 1024 fields");
});

test("the longest table name still fits a directory name", async () => {
  const name = "n".repeat(192);
  await node.query(`CREATE TABLE ks.${name} (k int PRIMARY KEY)`);
  await node.query(`INSERT INTO ks.${name} (k) VALUES (1)`);
  await node.flush();
  const [directory] = await node.run(node.machine.env.disk.list("/messina/data/ks"));
  expect(directory).toStartWith(name);
  expect(directory.length).toBeLessThanOrEqual(255);
  expect(await failureOf(node.query(`CREATE TABLE ks.${name}n (k int PRIMARY KEY)`))).toContain("192 characters");
});

test.each([
  ["depth", (inner: string) => `a ${inner}`, "nested more than 32 deep"],
  ["size", (inner: string) => `a ${inner}, b ${inner}, c ${inner}`, "more than 8192 parts"],
])("user types built on each other are bounded in %s, also when an inner one grows", async (_, fieldsOf, refusal) => {
  await node.query("CREATE TYPE ks.t0 (a int)");
  let failure = "no error";
  for (let level = 1; failure === "no error" && level < 40; level++) {
    failure = await failureOf(node.query(`CREATE TYPE ks.t${level} (${fieldsOf(`frozen<t${level - 1}>`)})`));
  }
  expect(failure).toContain(refusal);
  expect(await failureOf(node.query(`ALTER TYPE ks.t0 ADD b tuple<${"int, ".repeat(10)}int>`))).toContain(refusal);
});

test("of statements that race, each sees the other's change", async () => {
  const clients = [await node.connect(), await node.connect()];
  const race = (textOf: (index: number) => string) =>
    node.run(Promise.all(clients.map((client, index) => failureOf(client.query(textOf(index))))));
  const creations = await race(() => "CREATE TABLE ks.t (k int PRIMARY KEY)");
  expect(creations.filter((outcome) => outcome.includes("already exists"))).toHaveLength(1);
  expect(await race((index) => `ALTER TABLE ks.t ADD c${index} int`)).toEqual(["no error", "no error"]);
  const { columns } = await (await connectToShard(node, 1)).query("SELECT * FROM ks.t");
  expect(columns.map(({ name }) => name)).toEqual(["k", "c0", "c1"]);
});

test("events tell of everything that a statement changes", async () => {
  let events: string[] = [];
  node.shards[0].parts.context.metadata.subscribe((...change) => {
    events = schemaChangesOf(...change).map(({ change, target, name = "" }) => `${change} ${target} ${name}`.trim());
  });
  const eventsOf = (text: string) => node.query(text).then(() => events);
  expect(await eventsOf("CREATE TYPE ks.u (a int)")).toEqual(["CREATED TYPE u"]);
  expect(await eventsOf("CREATE TABLE ks.t (k int PRIMARY KEY, v u)")).toEqual(["CREATED TABLE t"]);
  expect(await eventsOf("ALTER TYPE ks.u ADD b int")).toEqual(["UPDATED TYPE u", "UPDATED TABLE t"]);
  expect(await eventsOf("TRUNCATE ks.t")).toEqual([]);
  expect(await eventsOf("ALTER KEYSPACE ks WITH durable_writes = false")).toEqual(["UPDATED KEYSPACE"]);
  expect(await eventsOf("DROP KEYSPACE ks")).toEqual(["DROPPED TABLE t", "DROPPED TYPE u", "DROPPED KEYSPACE"]);
});
