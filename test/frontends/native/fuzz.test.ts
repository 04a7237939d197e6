import { expect, test } from "bun:test";
import { Codecs } from "../../../src/frontends/native/compression/codecs.ts";
import { join, list, string, unset } from "../../support/raw-protocol/notation.ts";
import {
  batchBody,
  executeBody,
  frame,
  opcodes,
  type PreparedId,
  prepareBody,
  queryBody,
  startupBody,
} from "../../support/raw-protocol/requests.ts";
import { segmentsOf } from "../../support/raw-protocol/segments.ts";
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import { dialects, serve } from "./served.ts";

function validRequests(version: number, prepared: PreparedId): [number, Buffer][] {
  const values = [Buffer.alloc(40, "ab"), null, unset] as const;
  const own = version >= 5 ? { keyspace: "ks", nowSeconds: 1 } : {};
  const parameters = { pageSize: 9, pagingState: Buffer.of(1), timestamp: 1n, ...own };
  return [
    [opcodes.query, queryBody(version, "SELECT é", { ...parameters, values: { a: values[0], b: null } })],
    [opcodes.execute, executeBody(version, prepared, { ...parameters, values, skipMetadata: true })],
    [opcodes.batch, batchBody(version, "logged", [{ statement: "q", values }, { statement: prepared }], own)],
    [opcodes.prepare, prepareBody(version, "SELECT", "ks")],
    [opcodes.register, list([string("SCHEMA_CHANGE")])],
    [opcodes.startup, startupBody({ CQL_VERSION: "3.0.0" })],
  ];
}

function mutate(bytes: Uint8Array, random: SeededRandom) {
  let mutant = Buffer.from(bytes);
  do {
    const at = random.between(0, mutant.length);
    const extreme = Buffer.of(random.pick([0, 0x7f, 0x80, 0xff]), ...random.pick([[], [0xff, 0xff, 0xff]]));
    const inserted = random.pick([join(), extreme, Buffer.of(random.between(0, 255))]);
    const removed = random.chance(0.7) ? inserted.length : random.between(0, 8);
    mutant = join(mutant.subarray(0, at), inserted, mutant.subarray(at + removed));
  } while (random.chance(0.4));
  return mutant;
}

test.each(dialects)("damaged bodies each get one answer and never a server error: %j", (dialect) =>
  serve({ seed: 61 }, async ({ connect, machine, simulation: { random } }) => {
    const client = await connect(dialect);
    const requests = validRequests(dialect.version, await client.prepare("p"));
    const bodyCodec = dialect.version < 5 && "compression" in dialect && new Codecs()[dialect.compression]();
    const answers = Array.from({ length: 1500 }, (_, index) => {
      const [opcode, body] = random.pick(requests);
      if (!bodyCodec || random.chance(0.5)) {
        const flags = random.chance(0.1) ? random.between(0, 255) & ~1 : 0;
        return client.request(random.chance(0.1) ? random.between(0, 17) : opcode, mutate(body, random), flags);
      }
      client.send(frame(dialect.version, 10_000 + index, opcode, mutate(bodyCodec.compressBody(body), random), 1));
      return client.expect(10_000 + index);
    });
    const outcomes = new Set((await Promise.all(answers)).map((answer) => answer.name ?? answer.kind));
    expect([...outcomes]).toEqual(expect.arrayContaining(["ProtocolError", "Unprepared", "rows", "void"]));
    expect(outcomes).not.toContain("ServerError");
    expect(client.unasked).toEqual([]);
    expect(machine.logged).toEqual([]);
  }),
);

test.each(dialects)("damaged headers and segments harm no other connection: %j", (dialect) =>
  serve({ seed: 62 }, async ({ connect, machine, server, settle, simulation: { random } }) => {
    const bystander = await connect(dialect);
    const requests = validRequests(dialect.version, await bystander.prepare("p"));
    const codec = "compression" in dialect ? new Codecs().lz4() : undefined;
    const attempt = async (index: number) => {
      const client = await connect(dialect);
      const frames = join(...[1, 2, 3].map((stream) => frame(dialect.version, stream, ...random.pick(requests))));
      const wrap = (bytes: Buffer) => (dialect.version >= 5 ? segmentsOf(bytes, codec) : bytes);
      client.send(random.chance(0.5) ? wrap(mutate(frames, random)) : mutate(wrap(frames), random));
      const value = Buffer.from(`bystander ${index}`);
      expect(await bystander.query("q", { values: [value] })).toMatchObject({ rows: [[value]] });
      await settle();
      client.close();
      return client.unasked.map((response) => response.name);
    };
    const errors = (await Promise.all(Array.from({ length: 150 }, (_, index) => attempt(index)))).flat();
    expect(errors).toContain("ProtocolError");
    expect(errors).not.toContain("ServerError");
    await settle();
    expect(server.clients()).toHaveLength(1);
    expect(machine.logged).toEqual([]);
  }),
);
