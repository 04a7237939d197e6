/** A real process, with the Node `cassandra-driver` and on real sockets. */
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { once } from "node:events";
import { Client, types } from "cassandra-driver";
import { connectTo, createKeyspace, expectDriverWrites } from "../../support/driver-keyspace.ts";
import { NodeProcess, startTimeoutMs } from "../../support/node-process.ts";
import type { RawClient } from "../../support/raw-client.ts";

const prepare = { prepare: true };
const body = "ferry ".repeat(200);

const values = {
  c_ascii: "strait",
  c_bigint: types.Long.fromString("-9007199254740993"),
  c_blob: Buffer.of(0, 255, 16),
  c_boolean: true,
  c_date: new types.LocalDate(1908, 12, 28),
  c_decimal: types.BigDecimal.fromString("-12.340"),
  c_double: 0.1,
  c_duration: new types.Duration(14, 3, 5),
  c_float: 1.5,
  c_inet: types.InetAddress.fromString("2001:db8::1"),
  c_int: -2147483648,
  c_smallint: -300,
  c_text: "Missina è ⛴",
  c_time: types.LocalTime.fromString("05:20:27.000000001"),
  c_timestamp: new Date("2017-12-27T11:57:42.500Z"),
  c_timeuuid: types.TimeUuid.fromString("d2177dd0-eaa2-11de-a572-001b779c76e3"),
  c_tinyint: -7,
  c_uuid: types.Uuid.fromString("123e4567-e89b-42d3-a456-426614174000"),
  c_varint: types.Integer.fromString("18446744073709551616"),
  c_list: [3, 1, 3],
  c_set: ["a", "b"],
  c_map: { k: [1, 2] },
  c_tuple: new types.Tuple(1, "one"),
  c_udt: { street: "Garibaldi", number: 9 },
  c_vector: new types.Vector([1, -2.5, 0.25], "float"),
};

const asText = (row: object) => JSON.stringify(Object.keys(values).map((name) => [name, row[name], `${row[name]}`]));

let node: NodeProcess;
let raw: RawClient;

beforeAll(async () => {
  node = await NodeProcess.start();
  raw = await connectTo(node);
}, startTimeoutMs);

afterAll(async () => {
  raw?.close();
  await node?.remove();
});

describe("the Node driver", () => {
  const warnings: string[] = [];
  let client: Client;

  beforeAll(async () => {
    await createKeyspace(raw, "node");
    client = new Client({ ...node.driverOptions, keyspace: "node", refreshSchemaDelay: 1 });
    await client.connect();
    // Only now, since the driver warns of each step down from its greatest version, whatever the server.
    client.on("log", (level, _source, message) => ["warning", "error"].includes(level) && warnings.push(message));
  });

  afterAll(() => client?.shutdown());

  test("reads the schema", async () => {
    const events = await client.metadata.getTable("node", "events");
    expect(events.clusteringKeys.map(({ name }) => name)).toEqual(["sequence"]);
    expect((await client.metadata.getTable("node", "every_type")).columns).toHaveLength(26);
    expect((await client.metadata.getUdt("node", "address")).fields).toHaveLength(2);
    expect((await client.execute("CREATE TABLE added (id int PRIMARY KEY)")).info.isSchemaInAgreement).toBe(true);
  });

  test("round-trips every type, batches and pages", async () => {
    expect(asText((await client.execute("SELECT * FROM every_type WHERE id = 1")).first())).toBe(asText(values));
    const names = Object.keys(values);
    const markers = names.map((name) => `:${name}`);
    await client.execute(`INSERT INTO every_type (id, ${names}) VALUES (2, ${markers})`, values, prepare);

    const query = "INSERT INTO events (source, sequence, body) VALUES (1, ?, ?)";
    for (let first = 0; first < 250; first += 50) {
      const batch = Array.from({ length: 50 }, (_, index) => ({ query, params: [first + index, body] }));
      await client.batch(batch, { ...prepare, logged: first % 100 > 0 });
    }
    const additions = [2, 3].map((delta) => `UPDATE counters SET hits = hits + ${delta} WHERE id = 1`);
    await client.batch(additions, { counter: true });

    const pages = await client.execute("SELECT sequence FROM events WHERE source = ?", [1], {
      ...prepare,
      fetchSize: 40,
    });
    expect(pages.rows).toHaveLength(40);
    expect(await Array.fromAsync(pages, (row) => row.sequence)).toEqual([...Array(250).keys()]);
    await expectDriverWrites(raw, "node");
    expect(warnings).toEqual([]);
  });

  test("keeps many large requests in flight over a real socket", async () => {
    const large = (key: number) => `${key} `.repeat(100_000);
    const writeAndRead = async (key: number) => {
      await client.execute("INSERT INTO events (source, sequence, body) VALUES (?, 0, ?)", [key, large(key)], prepare);
      const result = await client.execute("SELECT body FROM events WHERE source = ?", [key], prepare);
      return result.first().body === large(key);
    };
    const outcomes = await Promise.all(Array.from({ length: 60 }, (_, index) => writeAndRead(100 + index)));
    expect(outcomes).toEqual(Array(60).fill(true));
  });

  test("hears of another client's schema change", async () => {
    const event = once(client.controlConnection.connection, "nodeSchemaChange");
    await raw.query("CREATE TABLE node.announced (id int PRIMARY KEY)");
    expect(await event).toMatchObject([{ schemaChangeType: "CREATED", keyspace: "node", table: "announced" }]);
  });

  test("gets errors by their codes", async () => {
    const codeOf = (query: string) => client.execute(query).catch((error) => error.code);
    const { syntaxError, invalid, alreadyExists } = types.responseErrorCodes;
    expect(await codeOf("SELEKT")).toBe(syntaxError);
    expect(await codeOf("SELECT * FROM missing")).toBe(invalid);
    expect(await codeOf("CREATE TABLE events (id int PRIMARY KEY)")).toBe(alreadyExists);
  });
});

test("the shard-aware port moves real connections to their shards, with the bytes already sent", async () => {
  const clients = await Promise.all(
    Array.from({ length: 100 }, () =>
      connectTo({ address: node.address, port: node.shardAwarePort }, { startup: { DRIVER_NAME: "raw" } }),
    ),
  );
  const { rows } = await raw.query(
    "SELECT port, shard_id FROM system.clients WHERE driver_name = 'raw' ALLOW FILTERING",
  );
  for (const client of clients) client.close();
  expect(rows).toHaveLength(100);
  expect(rows.filter(([port, shard]) => port.readInt32BE() % 2 !== shard.readInt32BE())).toEqual([]);
});
