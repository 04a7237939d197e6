/**
 * The keyspace that a driver is tried in. Row 1 of `every_type` is written here with literals. A driver compares it
 * with values of its own language and writes those as row 2, which must then hold the same bytes. It also writes 250
 * `events` in batches and pages through them, and adds 5 to a counter in a counter batch.
 */
import { expect } from "bun:test";
import { createBunEnv } from "../../src/platform/bun/bun-env.ts";
import type { Endpoint } from "../../src/platform/env.ts";
import { type ClientOptions, RawClient } from "./raw-client.ts";

const columns = {
  c_ascii: ["ascii", "'strait'"],
  c_bigint: ["bigint", "-9007199254740993"],
  c_blob: ["blob", "0x00ff10"],
  c_boolean: ["boolean", "true"],
  c_date: ["date", "'1908-12-28'"],
  c_decimal: ["decimal", "-12.340"],
  c_double: ["double", "0.1"],
  c_duration: ["duration", "14mo3d5ns"],
  c_float: ["float", "1.5"],
  c_inet: ["inet", "'2001:db8::1'"],
  c_int: ["int", "-2147483648"],
  c_smallint: ["smallint", "-300"],
  c_text: ["text", "'Missina è ⛴'"],
  c_time: ["time", "'05:20:27.000000001'"],
  c_timestamp: ["timestamp", "'2017-12-27T11:57:42.500Z'"],
  c_timeuuid: ["timeuuid", "d2177dd0-eaa2-11de-a572-001b779c76e3"],
  c_tinyint: ["tinyint", "-7"],
  c_uuid: ["uuid", "123e4567-e89b-42d3-a456-426614174000"],
  c_varint: ["varint", "18446744073709551616"],
  c_list: ["list<int>", "[3, 1, 3]"],
  c_set: ["set<text>", "{'a', 'b'}"],
  c_map: ["map<text, frozen<list<int>>>", "{'k': [1, 2]}"],
  c_tuple: ["tuple<int, text>", "(1, 'one')"],
  c_udt: ["address", "{street: 'Garibaldi', number: 9}"],
  c_vector: ["vector<float, 3>", "[1.0, -2.5, 0.25]"],
};

const names = Object.keys(columns).join(", ");

export function connectTo({ address, port }: Endpoint, options?: ClientOptions) {
  return RawClient.connect(createBunEnv(console).network, { address, port }, options);
}

export async function createKeyspace(client: RawClient, keyspace: string) {
  const definitions = Object.entries(columns).map(([name, [type]]) => `${name} ${type}`);
  const literals = Object.values(columns).map(([, literal]) => literal);
  const replication = "{'class': 'NetworkTopologyStrategy', 'replication_factor': 1}";
  for (const statement of [
    `CREATE KEYSPACE ${keyspace} WITH replication = ${replication} AND tablets = {'initial': 8}`,
    `USE ${keyspace}`,
    "CREATE TYPE address (street text, number int)",
    `CREATE TABLE every_type (id int PRIMARY KEY, ${definitions.join(", ")})`,
    "CREATE TABLE events (source int, sequence int, body text, PRIMARY KEY (source, sequence))",
    "CREATE TABLE counters (id int PRIMARY KEY, hits counter)",
    `INSERT INTO every_type (id, ${names}) VALUES (1, ${literals.join(", ")})`,
  ]) {
    await client.query(statement);
  }
}

export async function expectDriverWrites(client: RawClient, keyspace: string) {
  const rows = async (selection: string, source: string) =>
    (await client.query(`SELECT ${selection} FROM ${keyspace}.${source}`)).rows;
  expect(await rows(names, "every_type WHERE id = 2")).toEqual(await rows(names, "every_type WHERE id = 1"));
  expect(await rows("sequence", "events WHERE source = 1")).toHaveLength(250);
  expect((await rows("hits", "counters")).map(([hits]) => hits.readBigInt64BE())).toEqual([5n]);
}
