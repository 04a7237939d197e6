import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { Inbox } from "../../../src/frontends/native/wire/inbox.ts";
import { byte, int, join } from "../../support/raw-protocol/notation.ts";
import { frame, opcodes, queryBody, startupBody } from "../../support/raw-protocol/requests.ts";
import { segment } from "../../support/raw-protocol/segments.ts";
import { dialects, protocolError, serve } from "./served.ts";

const options = (stream: number) => frame(5, stream, opcodes.options);

describe.each(dialects)("%j", (dialect) => {
  test("pipelined values of every size come back whole over a wire that cuts and stalls", () =>
    serve({}, async ({ connect, simulation: { random } }) => {
      const client = await connect(dialect);
      const aroundSegmentSize = Array.from({ length: 6 }, (_, step) => 2 ** 17 - 60 + 10 * step);
      const values = [0, 1, 511, 5000, ...aroundSegmentSize, 400_000].flatMap((length) => {
        const noise = Buffer.alloc(length);
        random.fill(noise);
        return [noise, Buffer.alloc(length, "ferry")];
      });
      const responses = await Promise.all(values.map((value) => client.query("q", { values: [value] })));
      expect(responses.map((response, index) => response.rows[0][0].equals(values[index]))).not.toContain(false);
      const compressesBodies = "compression" in dialect && dialect.version < 5;
      expect(responses.slice(-2).map(({ flags }) => flags)).toEqual([0, compressesBodies ? 1 : 0]);
    }));

  test("an oversized request is refused, and the next one served", () =>
    serve({ limits: { maxFrameBytes: 1000 } }, async ({ connect }) => {
      const client = await connect(dialect);
      const oversized = client.request(opcodes.query, queryBody(dialect.version, "q".repeat(200_000)));
      expect(await client.query("q".repeat(900))).toMatchObject({ kind: "rows" });
      expect(await oversized).toMatchObject(protocolError("exceeds maximum allowed length 1000"));
    }));
});

test("the inbox gives back the stream however it was cut, and never changes what it gave", () => {
  const lengths = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1 });
  const property = fc.property(lengths, lengths, (chunks, pieces) => {
    const stream = Uint8Array.from({ length: chunks.reduce((sum, length) => sum + length) }, (_, at) => at % 251);
    const inbox = new Inbox();
    const given: Uint8Array[] = [];
    let pushed = 0;
    for (const length of chunks) {
      inbox.push(stream.slice(pushed, pushed + length));
      pushed += length;
      while (given.length < pieces.length && inbox.gather(pieces[given.length])) {
        given.push(inbox.bytes.subarray(inbox.at, inbox.at + pieces[given.length]));
        inbox.at += given.at(-1).length;
      }
    }
    const all = Buffer.concat(given);
    expect(all.equals(stream.subarray(0, all.length))).toBe(true);
    expect(all.length + (pieces[given.length] ?? Infinity)).toBeGreaterThan(stream.length);
  });
  return fc.assert(property, { seed: 6 });
});

test("a large frame in small pieces costs linear copying, and memory only for what has arrived", () => {
  const [inbox, frameBytes, pieceBytes] = [new Inbox(), 4_000_000, 1000];
  const buffers = new Set<Uint8Array>();
  for (let arrived = pieceBytes; arrived <= frameBytes; arrived += pieceBytes) {
    inbox.push(new Uint8Array(pieceBytes));
    expect(inbox.gather(frameBytes)).toBe(arrived === frameBytes);
    expect(inbox.bytes.length).toBeLessThanOrEqual(2 * arrived);
    if (arrived > pieceBytes) buffers.add(inbox.bytes);
  }
  expect([...buffers].reduce((sum, buffer) => sum + buffer.length, 0)).toBeLessThan(3 * frameBytes);
});

test("a frame that claims two gigabytes is refused on its header alone", () =>
  serve({}, async ({ connect }) => {
    const client = await connect();
    client.send(join(frame(4, 3, opcodes.query).subarray(0, 5), int(0x7fff_ffff)));
    expect(await client.expect(3)).toMatchObject(protocolError("Request is too big"));
  }));

test.each([
  ["its length is -1", 3, join(frame(4, 3, opcodes.query).subarray(0, 5), int(-1))],
  ["marked as a response", 3, frame(0x84, 3, opcodes.query)],
])("after '%s' the requests in flight are answered and the connection closes", (words, stream, bytes) =>
  serve({}, async ({ connect, processor }) => {
    const held = processor.hold();
    const client = await connect();
    const earlier = client.query("q");
    client.send(bytes);
    expect(await client.expect(stream)).toMatchObject(protocolError(words));
    held[0].succeed({ kind: "void" });
    expect(await earlier).toMatchObject({ kind: "void" });
    await client.closed;
  }),
);

test("a segment may hold several frames", () =>
  serve({}, async ({ connect }) => {
    const client = await connect({ version: 5 });
    client.send(join(segment(join(), true), segment(join(options(1), options(2)), true)));
    expect(await Promise.all([client.expect(1), client.expect(2)])).toMatchObject([{ stream: 1 }, { stream: 2 }]);
  }));

test("a segment that comes in one chunk with STARTUP is read as a segment", () =>
  serve({}, async ({ connect, processor, settle }) => {
    const client = await connect({ version: 5, startup: false });
    client.socket.pause();
    const query = segment(frame(5, 2, opcodes.query, queryBody(5, "q")), true);
    client.send(join(frame(5, 1, opcodes.startup, startupBody({})), query));
    await settle();
    expect(processor.requests).toHaveLength(1);
  }));

const flipped = (bytes: Buffer, at: number) => Buffer.from(bytes.with(at, bytes[at] ^ 1));

test.each([
  ["CRC mismatch in a segment's header", flipped(segment(options(0), true), 1)],
  ["CRC mismatch in a segment's payload", flipped(segment(options(0), true), 8)],
  ["ends inside a frame", segment(options(0).subarray(0, 5), true)],
])("a damaged segment ends the connection: %s", (words, bytes) =>
  serve({}, async ({ connect }) => {
    const client = await connect({ version: 5 });
    client.send(bytes);
    expect(await client.expect(0)).toMatchObject(protocolError(words));
    await client.closed;
  }),
);

test.each([
  ["lz4", "too big", join(int(2 ** 30), byte(0))],
  ["lz4", "damaged", join(int(1000), Buffer.of(0x10, 65))],
  ["lz4", "damaged", join(int(10), Buffer.of(0x10, 65, 0, 0, 0x50, 1, 2, 3, 4, 5))],
  ["snappy", "too big", Buffer.of(0xff, 0xff, 0xff, 0xff, 0x0f, 0, 65)],
  ["snappy", "damaged", Buffer.of(100, 0, 65)],
  ["snappy", "damaged", Buffer.of(1, 0xfc, 0xfa, 0xff, 0xff, 0xff, 0)],
  [undefined, "has not chosen a compression", byte(0)],
] as const)("a bad %s body is refused: %s", (compression, words, body) =>
  serve({}, async ({ connect }) => {
    const client = await connect({ compression });
    client.send(frame(4, 3, opcodes.query, body, 0x01));
    expect(await client.expect(3)).toMatchObject(protocolError(words));
    expect(await client.query("q")).toMatchObject({ kind: "rows" });
  }),
);
