import { afterAll, beforeAll, expect, test } from "bun:test";
import { decodeText } from "../../../src/model/types/scalars.ts";
import { startWithKeyspace } from "../../support/keyspace-node.ts";
import type { SimulatedNode } from "../../support/simulated-node.ts";

let node: SimulatedNode;
beforeAll(async () => {
  node = await startWithKeyspace(
    "CREATE KEYSPACE ring WITH replication = {'class': 'SimpleStrategy'}",
    "CREATE TABLE ks.t (k int PRIMARY KEY)",
    "CREATE TABLE ring.t (k int PRIMARY KEY)",
  );
});
afterAll(() => node.stop());

const textRows = async (text: string) => (await node.query(text)).rows.map((row) => row.map(decodeText));

test("every table that the schema tables list can be read, and has the columns that they say", async () => {
  const listed = [
    ...(await textRows("SELECT keyspace_name, table_name, column_name FROM system_schema.columns")),
    ...(await textRows("SELECT keyspace_name, table_name, column_name FROM system_virtual_schema.columns")),
  ];
  const byTable = Map.groupBy(listed, ([keyspace, table]) => `${keyspace}.${table}`);
  expect([...byTable.keys()]).toContainValues(["system.local", "system_virtual_schema.columns", "ks.t"]);
  for (const [table, rows] of byTable) {
    const { columns } = await node.query(`SELECT * FROM ${table}`);
    expect(columns.map(({ name }) => name).sort()).toEqual(rows.map((row) => row[2]));
  }
});

test("the ranges of a ring keyspace end at the node's tokens and close the circle", async () => {
  const ranges = await textRows("SELECT start_token, end_token FROM system.token_ring WHERE keyspace_name = 'ring'");
  const [[json]] = await textRows("SELECT toJson(tokens) FROM system.local");
  const tokens = JSON.parse(json).sort();
  expect(ranges.map(([start]) => start).sort()).toEqual(tokens);
  expect(ranges.map(([, end]) => end).sort()).toEqual(tokens);
  expect(ranges.filter(([start, end]) => BigInt(start) >= BigInt(end))).toHaveLength(1);
});

test("the schema version moves with the schema, and not with TRUNCATE", async () => {
  const version = () => textRows("SELECT toJson(schema_version) FROM system.local");
  const before = await version();
  await node.query("TRUNCATE ks.t");
  expect(await version()).toEqual(before);
  await node.query("ALTER TABLE ks.t ADD v int");
  expect(await version()).not.toEqual(before);
});
