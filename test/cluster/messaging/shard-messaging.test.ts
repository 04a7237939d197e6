import { describe, expect, test } from "bun:test";
import { maxOpenCalls } from "../../../src/cluster/messaging/open-calls.ts";
import { ShardMessaging } from "../../../src/cluster/messaging/shard-messaging.ts";
import { verbs } from "../../../src/cluster/messaging/verbs.ts";
import { copyOf, spanOf } from "../../../src/model/byte-span.ts";
import { completed } from "../../../src/model/completion.ts";
import { DatabaseError, invalid } from "../../../src/model/errors.ts";
import { Simulation } from "../../support/simulated-env/simulation.ts";

const echo = (request, reply) => reply.succeed(request);

function start(target) {
  const simulation = new Simulation(1);
  const machine = simulation.addMachine();
  const links = machine.shardLinks(2);
  const shards = links.map((own, shard) => new ShardMessaging(machine.env.clock, { host: "h", shard }, own));
  /** Resolves with the reply's bytes, or with the error. */
  const call = (bytes, { timeoutMs = Infinity, verb = verbs.read, to = { host: "h", shard: target } } = {}) => {
    const send = (reply) => shards[0].send(to, verb, spanOf(bytes), timeoutMs, reply);
    return completed(send, copyOf).catch((error) => error);
  };
  return { simulation, clock: machine.env.clock, links, server: shards[target], call };
}

describe.each([
  ["the same shard", 0],
  ["another shard", 1],
])("a request to %s", (_, target) => {
  test("is copied, and arrives in order whatever its size and however late its handler", async () => {
    const { simulation, server, call } = start(target);
    const sizes = [0, 1, 200_000, 100_000, 15, 600_000, 16];
    const seen = [];
    const send = (size) => {
      const bytes = new Uint8Array(size).fill(size);
      const answer = call(bytes);
      bytes.fill(99);
      return answer;
    };
    const early = sizes.map(send);
    await simulation.advance(50);
    server.serve(verbs.read, (request, reply) => {
      seen.push(request.length);
      echo(request, reply);
    });
    const answers = await simulation.run(Promise.all([...early, ...sizes.map(send)]));
    expect(seen).toEqual([...sizes, ...sizes]);
    expect(answers).toEqual(seen.map((size) => new Uint8Array(size).fill(size)));
  });

  test("fails with the handler's error", async () => {
    const { simulation, server, call } = start(target);
    server.serve(verbs.read, (_request, reply) => reply.fail(invalid("no such thing")));
    server.serve(verbs.write, function buggyHandler() {
      throw new TypeError("a bug");
    });
    const calls = [verbs.read, verbs.write].map((verb) => call(Uint8Array.of(), { verb }));
    const [refusal, bug] = await simulation.run(Promise.all(calls));
    expect(refusal).toBeInstanceOf(DatabaseError);
    expect([refusal.failure, refusal.message]).toEqual([{ kind: "invalid" }, "no such thing"]);
    expect(bug).not.toBeInstanceOf(DatabaseError);
    expect(bug.stack).toContain("buggyHandler");
  });

  test("times out at its own deadline, and its late answer goes to nobody else", async () => {
    const { simulation, clock, server, call } = start(target);
    const held = [];
    server.serve(verbs.read, (_request, reply) => held.push(reply));
    const timed = async (timeoutMs) => [(await call(Uint8Array.of(), { timeoutMs })).failure.kind, clock.monotonicMs()];
    expect(await simulation.run(Promise.all([500, 100].map(timed)))).toEqual([
      ["no-answer", 500],
      ["no-answer", 100],
    ]);
    const next = call(Uint8Array.of());
    await simulation.advance(50);
    for (const [index, reply] of held.entries()) reply.succeed(spanOf(Uint8Array.of(index)));
    expect(await simulation.run(next)).toEqual(Uint8Array.of(2));
  });
});

test("one turn's requests leave in one post", async () => {
  const { simulation, links, server, call } = start(1);
  const link = links[0].get(1);
  const { post } = link;
  let posts = 0;
  link.post = (bytes) => {
    posts++;
    post(bytes);
  };
  server.serve(verbs.read, echo);
  await simulation.run(Promise.all(Array.from({ length: 100 }, (_, index) => call(Uint8Array.of(index)))));
  expect(posts).toBe(1);
});

test("too many open calls refuse more of that verb only, until they are answered", async () => {
  const { simulation, server, call } = start(1);
  const flood = Array.from({ length: maxOpenCalls }, () => call(Uint8Array.of()));
  expect((await call(Uint8Array.of())).failure.kind).toBe("overloaded");
  server.serve(verbs.write, echo);
  expect(await simulation.run(call(Uint8Array.of(1), { verb: verbs.write }))).toEqual(Uint8Array.of(1));
  server.serve(verbs.read, echo);
  await simulation.run(flood.at(-1));
  expect(await simulation.run(call(Uint8Array.of(2)))).toEqual(Uint8Array.of(2));
});

test("a shard that cannot be reached gives no answer", async () => {
  const { call } = start(1);
  expect((await call(Uint8Array.of(), { to: { host: "h", shard: 2 } })).failure.kind).toBe("no-answer");
  expect((await call(Uint8Array.of(), { to: { host: "other", shard: 0 } })).failure.kind).toBe("no-answer");
});
