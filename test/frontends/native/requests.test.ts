import { describe, expect, test } from "bun:test";
import { voidResult } from "../../../src/query/result.ts";
import { byte, int, join, list, longString, short, string, unset, value } from "../../support/raw-protocol/notation.ts";
import { batchBody, batchKinds, executeBody, opcodes, queryBody } from "../../support/raw-protocol/requests.ts";
import { valuesOf } from "./scripted-processor.ts";
import { protocolError, serve, versions } from "./served.ts";

const [one, two] = [Buffer.of(1), Buffer.of(2, 2)];

describe.each(versions)("version %i", (version) => {
  test("QUERY and EXECUTE hand over every parameter", () =>
    serve({}, async ({ connect, processor }) => {
      const client = await connect({ version });
      const terms = {
        consistency: "QUORUM",
        serialConsistency: "LOCAL_SERIAL",
        pageSize: 70,
        pagingState: two,
      } as const;
      const parameters = { ...terms, values: { a: one, b: null, c: unset, d: join() }, timestamp: 1234n } as const;
      await client.query("q", parameters);
      await client.execute(await client.prepare("q"), parameters);
      expect(processor.requests).toHaveLength(2);
      for (const request of processor.requests) {
        expect(request).toMatchObject({ ...terms, timestamp: 1234, keyspace: undefined, nowSeconds: undefined });
        expect(request.values.names).toEqual(["a", "b", "c", "d"]);
        expect(valuesOf(request.values)).toEqual([one, null, version === 3 ? null : unset, join()]);
      }
    }));

  test.each([...batchKinds])("a %s BATCH mixes texts and prepared statements", (kind) =>
    serve({}, async ({ connect, processor }) => {
      const client = await connect({ version });
      const prepared = await client.prepare("p");
      const entries = [{ statement: "q" }, { statement: prepared, values: [one, null, two] }];
      await client.batch(kind, entries, { consistency: "ALL", timestamp: -3n });
      const [batch] = processor.batches;
      expect(batch).toMatchObject({ kind, entries: [{ statement: "q" }, { statement: { id: prepared.id } }] });
      expect(batch.entries.map((entry) => valuesOf(entry.values))).toEqual([[], [one, null, two]]);
      expect(processor.requests[0]).toMatchObject({ consistency: "ALL", serialConsistency: "SERIAL", timestamp: -3 });
    }),
  );

  test("an unknown id comes back in the error", () =>
    serve({}, async ({ connect }) => {
      const client = await connect({ version });
      const unprepared = { name: "Unprepared", details: { id: two } };
      expect(await client.request(opcodes.execute, executeBody(version, { id: two }))).toMatchObject(unprepared);
      const batch = batchBody(version, "logged", [{ statement: { id: two } }]);
      expect(await client.request(opcodes.batch, batch)).toMatchObject(unprepared);
    }));

  test("a body that is cut short anywhere is a protocol error", () =>
    serve({}, async ({ connect, processor }) => {
      const client = await connect({ version });
      const parameters = { values: { a: two }, pageSize: 1, pagingState: one, timestamp: 5n };
      const prepared = await client.prepare("p");
      for (const [opcode, body] of [
        [opcodes.query, queryBody(version, "q", parameters)],
        [opcodes.execute, executeBody(version, prepared, parameters)],
        [opcodes.batch, batchBody(version, "logged", [{ statement: prepared, values: [two] }], { timestamp: 5n })],
      ] as const) {
        const cuts = Array.from(body.keys(), (length) => client.request(opcode, body.subarray(0, length)));
        for (const response of await Promise.all(cuts)) expect(response).toMatchObject(protocolError("Malformed"));
      }
      expect(processor.requests).toEqual([]);
    }));
});

test("timestamps keep all 64 bits, and are numbers where that is exact", () =>
  serve({}, async ({ connect, processor }) => {
    const client = await connect();
    const safe = BigInt(Number.MAX_SAFE_INTEGER);
    for (const timestamp of [safe, -safe, safe + 2n, -safe - 2n, 2n ** 63n - 1n])
      await client.query("q", { timestamp });
    const seen = processor.requests.map((request) => request.timestamp);
    expect(seen).toEqual([Number(safe), -Number(safe), safe + 2n, -safe - 2n, 2n ** 63n - 1n]);
    const least = queryBody(4, "q", { timestamp: -(2n ** 63n) });
    expect(await client.request(opcodes.query, least)).toMatchObject(protocolError("Out of bound timestamp"));
  }));

test("a request's own keyspace overrides the connection's, for that request alone", () =>
  serve({}, async ({ connect, processor }) => {
    const [client, other] = [await connect({ version: 5 }), await connect()];
    processor.answer = (_, reply, text) =>
      reply.succeed(text === "use" ? { kind: "set-keyspace", keyspace: "used" } : voidResult);
    expect(await client.query("use")).toMatchObject({ kind: "set-keyspace", keyspace: "used" });
    await client.query("q", { keyspace: "own", nowSeconds: 99 });
    await client.batch("logged", [], { keyspace: "batched" });
    await client.query("q");
    await other.query("q");
    expect(processor.requests.map(({ keyspace }) => keyspace)).toEqual([
      undefined,
      "own",
      "batched",
      "used",
      undefined,
    ]);
    expect(processor.requests[1].nowSeconds).toBe(99);
    await client.prepare("p", "own");
    await client.prepare("p");
    expect(processor.preparations.map(({ keyspace }) => keyspace)).toEqual(["own", "used"]);
  }));

test("a custom payload is stepped over where the version has them", () =>
  serve({}, async ({ connect }) => {
    const payload = list([join(string("a"), value(two)), join(string("b"), value(null))]);
    const ask = async (version) =>
      (await connect({ version })).request(opcodes.query, join(payload, queryBody(version, "q", { values: [one] })), 4);
    expect(await ask(4)).toMatchObject({ rows: [[one]] });
    expect(await ask(3)).toMatchObject(protocolError("custom payload"));
  }));

test("a request for tracing runs, with a warning that it was not traced", () =>
  serve({}, async ({ connect }) => {
    const response = await (await connect()).request(opcodes.query, queryBody(4, "q"), 0x02);
    expect(response).toMatchObject({ kind: "rows", warnings: [expect.stringContaining("Tracing is not supported")] });
  }));

test.each([
  ["Unknown code 11", opcodes.query, join(longString("q"), short(11), byte(0))],
  ["UTF8", opcodes.query, join(value(Buffer.of(0xff)), short(1), byte(0))],
  ["-4 bytes", opcodes.prepare, int(-4)],
  ["length -3", opcodes.query, join(longString("q"), short(1), byte(1), list([int(-3)]))],
  ["65535 values", opcodes.query, join(longString("q"), short(1), byte(1), short(0xffff))],
  ["BATCH message type 3", opcodes.batch, byte(3)],
  ["query kind 2", opcodes.batch, join(byte(0), short(1), byte(2))],
  ["by name", opcodes.batch, join(byte(0), short(0), short(1), byte(0x40))],
])("a malformed body is named: %s", (words, opcode, body) =>
  serve({}, async ({ connect }) => {
    expect(await (await connect()).request(opcode, body)).toMatchObject(protocolError(words));
  }),
);
