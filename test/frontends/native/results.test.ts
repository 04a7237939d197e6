import { describe, expect, test } from "bun:test";
import { maxToken, minToken } from "../../../src/model/cluster/tablet-map.ts";
import { type CqlType, nativeTypeNames, types } from "../../../src/model/types/cql-type.ts";
import { voidResult } from "../../../src/query/result.ts";
import { int, join, long, value } from "../../support/raw-protocol/notation.ts";
import { column, rowOf } from "./scripted-processor.ts";
import { serve, versions } from "./served.ts";

const cell = Buffer.of(7);
const marshal = "org.apache.cassandra.db.marshal.";
const point = {
  kind: "udt",
  keyspace: "ks",
  name: "p",
  fields: [{ name: "x", type: types.int }],
  frozen: false,
} as const;

function typesAsSent(version: 3 | 4 | 5, sent: readonly CqlType[]) {
  return serve({}, async ({ connect, processor }) => {
    processor.statement = { ...processor.statement, variables: sent.map((type) => column("v", type)) };
    return (await (await connect({ version })).prepare("p")).variables.map(({ type }) => type);
  });
}

test("version 5 has a code for every type but the vector", async () => {
  const tuple = { kind: "tuple", elements: [point, { kind: "set", element: types.uuid, frozen: false }] } as const;
  const map = { kind: "map", key: types.text, value: { kind: "list", element: tuple, frozen: false }, frozen: false };
  const sent = [...nativeTypeNames.map((name) => types[name]), map as CqlType];
  expect(await typesAsSent(5, sent)).toEqual(sent);
});

test("a type without a code in the version goes by its class name", async () => {
  const custom = (name: string) => ({ kind: "custom", className: marshal + name });
  const vector = { kind: "vector", element: { kind: "list", element: point, frozen: true }, dimensions: 3 } as const;
  expect(await typesAsSent(3, [types.date, types.tinyint])).toEqual([custom("SimpleDateType"), custom("ByteType")]);
  expect(await typesAsSent(4, [types.date, types.duration, vector])).toEqual([
    types.date,
    custom("DurationType"),
    custom(`VectorType(${marshal}ListType(${marshal}UserType(ks,70,78:${marshal}Int32Type)) , 3)`),
  ]);
});

describe.each(versions)("version %i", (version) => {
  test("a prepared statement is described, and its metadata is left out on request", () =>
    serve({}, async ({ connect, processor }) => {
      const columns = [column("a"), column("b", types.int)];
      const variables = [column("k", types.int, "t1"), column("l", types.text, "t2")];
      processor.statement = { ...processor.statement, variables, partitionKeyIndexes: [1, 0], resultColumns: columns };
      processor.answer = (_, reply) => reply.succeed({ ...rowOf([cell, null], columns), pagingState: cell });
      const client = await connect({ version });
      const prepared = await client.prepare("p");
      expect(prepared).toMatchObject({ variables, columns, partitionKeyIndexes: version === 3 ? [] : [1, 0] });
      const page = { rows: [[cell, null]], pagingState: cell, newMetadataId: undefined };
      expect(await client.execute(prepared)).toMatchObject({ ...page, columns });
      expect(await client.execute(prepared, { skipMetadata: true })).toMatchObject({ ...page, columns: [] });
    }));

  test("columns that preparing did not describe are always sent", () =>
    serve({}, async ({ connect }) => {
      const client = await connect({ version });
      const response = await client.execute(await client.prepare("p"), { values: [cell], skipMetadata: true });
      expect(response).toMatchObject({ columns: [column("c0")] });
    }));

  test("warnings come once each, where the version has them", () =>
    serve({}, async ({ connect, processor }) => {
      const change = { change: "CREATED", target: "TABLE", keyspace: "ks", name: "t" } as const;
      processor.answer = (request, reply) => {
        for (const warning of ["a", "b", "a"]) request.warn(warning);
        reply.succeed({ kind: "schema-change", ...change });
      };
      const response = await (await connect({ version })).query("q");
      expect(response).toMatchObject({ ...change, warnings: version === 3 ? [] : ["a", "b"] });
    }));
});

test("a version 5 client with an outdated metadata id gets the new columns and their id", () =>
  serve({}, async ({ connect, processor }) => {
    processor.statement = { ...processor.statement, resultColumns: [column("old")] };
    const client = await connect({ version: 5 });
    const prepared = await client.prepare("p");
    const parameters = { values: [cell], skipMetadata: true };
    const changed = await client.execute(prepared, parameters);
    expect(changed).toMatchObject({ columns: [column("c0")], rows: [[cell]] });
    const known = await client.execute({ ...prepared, resultMetadataId: changed.newMetadataId }, parameters);
    expect(known).toMatchObject({ columns: [], newMetadataId: undefined, rows: [[cell]] });
  }));

test("conditional statements are marked for the clients that ask", () =>
  serve({}, async ({ connect, processor }) => {
    const [asking, plain] = [await connect({ startup: { SCYLLA_LWT_ADD_METADATA_MARK: "" } }), await connect()];
    expect((await asking.prepare("p")).variableFlags).toBe(0);
    processor.statement = { ...processor.statement, conditional: true };
    expect((await asking.prepare("p")).variableFlags).toBe(2 ** 31);
    expect((await plain.prepare("p")).variableFlags).toBe(0);
  }));

test.each([
  [-9n, -10n],
  [minToken, minToken],
])("a misrouted execution tells tablet-aware clients the tablet from %d", (firstToken, exclusiveStart) =>
  serve({}, async ({ connect, processor }) => {
    const host = "00112233-4455-6677-8899-aabbccddeeff";
    processor.statement = { ...processor.statement, variables: [column("k")], partitionKeyIndexes: [0] };
    processor.answer = (request, reply) => {
      request.warn("first");
      request.misroutedTo = { id: 1, firstToken, lastToken: maxToken, replicas: [{ host, shard: 3 }] };
      reply.succeed(voidResult);
    };
    const payloadFor = async (options) => {
      const client = await connect(options);
      return (await client.execute(await client.prepare("p"))).payload;
    };
    const replica = join(value(Buffer.from("00112233445566778899aabbccddeeff", "hex")), value(int(3)));
    const route = join(value(long(exclusiveStart)), value(long(maxToken)), value(join(int(1), value(replica))));
    const startup = { TABLETS_ROUTING_V1: "" };
    expect(await payloadFor({ startup })).toEqual({ "tablets-routing-v1": route });
    expect(await payloadFor({ startup, version: 3 })).toEqual({});
    expect(await payloadFor({})).toEqual({});
  }),
);
