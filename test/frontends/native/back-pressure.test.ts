import { expect, test } from "bun:test";
import { voidResult } from "../../../src/query/result.ts";
import { join } from "../../support/raw-protocol/notation.ts";
import { frame, opcodes, queryBody } from "../../support/raw-protocol/requests.ts";
import { rowOf } from "./scripted-processor.ts";
import { serve } from "./served.ts";

const kilobyte = Buffer.alloc(1000);
const ask = (client, count: number, values = [kilobyte]) =>
  Promise.all(Array.from({ length: count }, () => client.request(opcodes.query, queryBody(4, "q", { values }))));
const outcomes = (responses) => responses.map((response) => response.name ?? response.kind);

test.each([
  [{ maxRequestsPerConnection: 5 }],
  [{ maxRequestBytesPerConnection: 5000 }],
  [{ maxRequestsPerShard: 5 }],
  [{ maxRequestBytesPerShard: 5000 }],
])("at %j the socket is left unread until answers make room", (limits) =>
  serve({ limits }, async ({ connect, processor, settle, traffic }) => {
    const held = processor.hold();
    const responses = ask(await connect(), 200);
    await settle();
    expect(held).toHaveLength(5);
    expect(traffic.receivedBytes).toBeLessThan(100_000);

    held.pop().succeed(voidResult);
    expect(held).toHaveLength(4);
    await settle();
    expect(held).toHaveLength(5);

    processor.answer = (_, reply) => reply.succeed(voidResult);
    for (const reply of held) reply.succeed(voidResult);
    expect(outcomes(await responses)).toEqual(Array(200).fill("void"));
  }),
);

test("a full shard still serves one request of every connection, and a closed one gives its share back", () =>
  serve({ limits: { maxRequestsPerShard: 5 } }, async ({ connect, processor, settle }) => {
    const held = processor.hold();
    const [greedy, modest] = [await connect(), await connect()];
    ask(greedy, 20).catch(() => {});
    await settle();
    ask(modest, 20).catch(() => {});
    await settle();
    expect(held).toHaveLength(6);
    greedy.close();
    processor.answer = (_, reply) => reply.succeed(voidResult);
    for (const reply of held) reply.succeed(voidResult);
    await settle();
    const later = processor.hold();
    ask(modest, 20).catch(() => {});
    await settle();
    expect(later).toHaveLength(5);
  }));

test("a client that asked for it is answered Overloaded instead of waiting", () =>
  serve({ limits: { maxRequestsPerConnection: 1 } }, async ({ connect, processor }) => {
    const held = processor.hold();
    const client = await connect({ startup: { THROW_ON_OVERLOAD: "1" } });
    const first = ask(client, 1);
    expect(outcomes(await ask(client, 2))).toEqual(["Overloaded", "Overloaded"]);
    held[0].succeed(voidResult);
    expect(outcomes(await first)).toEqual(["void"]);
  }));

test("a client that does not read is not served further, and loses nothing", () =>
  serve({ limits: { maxUnsentBytesPerConnection: 30_000 } }, async ({ connect, processor, settle }) => {
    processor.answer = (_, reply) => reply.succeed(rowOf([Buffer.alloc(10_000)]));
    const [slow, other] = [await connect(), await connect()];
    slow.socket.pause();
    const responses = ask(slow, 100, []);
    await settle();
    // The wire holds 64 KiB.
    expect(processor.requests.length).toBeLessThanOrEqual(10);
    expect(await other.query("q")).toMatchObject({ kind: "rows" });
    slow.socket.resume();
    expect(outcomes(await responses)).toEqual(Array(100).fill("rows"));
  }));

test("late rows are dropped for a client that does not read once the shard has no room for them", () =>
  serve({ limits: { maxUnsentBytesPerConnection: 1000, maxUnsentBytesPerShard: 250_000 } }, async (served) => {
    const held = served.processor.hold();
    const [slow, other] = [await served.connect(), await served.connect()];
    slow.socket.pause();
    const responses = ask(slow, 6, []);
    await served.settle();
    const innocent = ask(other, 1, []);
    await served.settle();
    for (const reply of held) reply.succeed(rowOf([Buffer.alloc(120_000)]));
    expect(outcomes(await innocent)).toEqual(["rows"]);
    slow.socket.resume();
    expect(outcomes(await responses)).toEqual([...Array(3).fill("rows"), ...Array(3).fill("Overloaded")]);
  }));

test("large frames are shed while half-sent ones fill the shard, and small ones are served", () =>
  serve({ limits: { largeFrameBytes: 10_000, maxReceivedBytesPerShard: 250_000 } }, async ({ connect, settle }) => {
    const [stalled, client] = [await connect(), await connect()];
    const large = [Buffer.alloc(200_000)];
    stalled.send(frame(4, 1, opcodes.query, Buffer.alloc(300_000)).subarray(0, 240_000));
    await settle();
    expect(outcomes([...(await ask(client, 1, large)), ...(await ask(client, 1))])).toEqual(["Overloaded", "rows"]);
    stalled.close();
    await settle();
    expect(outcomes(await ask(client, 2, large))).toEqual(["rows", "rows"]);
  }));

test("the answers to one chunk, and late answers of one turn, are each offered in one write", () =>
  serve({}, async ({ connect, processor, settle, traffic }) => {
    const client = await connect();
    const requests = join(...Array.from({ length: 50 }, (_, at) => frame(4, at, opcodes.query, queryBody(4, "q"))));
    traffic.chunks = 0;
    traffic.offers.length = 0;
    client.send(requests);
    await settle();
    expect(client.unasked).toHaveLength(50);
    expect(traffic.offers.length).toBeLessThanOrEqual(traffic.chunks);

    const held = processor.hold();
    client.send(requests);
    await settle();
    traffic.offers.length = 0;
    for (const reply of held) reply.succeed(voidResult);
    await settle();
    const voidFrameBytes = 13;
    expect(traffic.offers).toEqual([50 * voidFrameBytes]);
  }));
