import { describe, expect, test } from "bun:test";
import { maxBodyBytes } from "../../../src/cluster/messaging/frames.ts";
import { maxQueuedBytes } from "../../../src/cluster/messaging/send-queue.ts";
import { verbs } from "../../../src/cluster/messaging/verbs.ts";
import { spanOf } from "../../../src/model/byte-span.ts";
import { invalid } from "../../../src/model/errors.ts";
import { sleep } from "../../../src/platform/waits.ts";
import { endpointOf, startShards } from "../../support/networked-shards.ts";
import { Simulation } from "../../support/simulated-env/simulation.ts";

const seedCount = Number(process.env.MESSINA_NETWORK_SEEDS ?? 3);
const echo = (request, reply) => reply.succeed(request);
const to = { host: "b", shard: 1 };
const one = Uint8Array.of(1);

/** Shard 1 of node a is the client, and shard 1 of node b the server. */
async function start({ seed = 1, canDetach = true, clusterName = undefined } = {}) {
  const simulation = new Simulation(seed);
  simulation.wires.canDetach = canDetach;
  const [here, there] = [simulation.addMachine(), simulation.addMachine()];
  const run = (work) => simulation.run(work);
  const a = await run(startShards(here, "a"));
  const b = await run(startShards(there, "b", { clusterName }));
  a[1].internode.locate("b", endpointOf(there));
  const timed = async (work) => {
    const beganMs = here.env.clock.monotonicMs();
    return { outcome: await run(work), ms: here.env.clock.monotonicMs() - beganMs };
  };
  const { wires } = simulation;
  return { simulation, wires, run, timed, here, there, a, b, call: a[1].call, server: b[1].messaging };
}

/** Counts the connections that a machine makes, and the writes to them. */
function spyOn(machine) {
  const { network } = machine.env;
  const { connect } = network;
  const seen = { connections: 0, writes: 0 };
  network.connect = (endpoint, accept) => {
    seen.connections++;
    return connect(endpoint, (socket) => {
      const write = socket.write.bind(socket);
      socket.write = (...parameters) => {
        const taken = write(...parameters);
        if (taken === parameters[2]) seen.writes++;
        return taken;
      };
      return accept(socket);
    });
  };
  return seen;
}

describe.each([
  ["handed over", true],
  ["forwarded", false],
])("a connection that is %s", (_, canDetach) => {
  test("carries requests of any size to the right shard, in order", async () => {
    const { run, call, b, server } = await start({ canDetach });
    const sizes = [0, 1, 200_000, 100_000, 15, 600_000, 16];
    const seen = [];
    b[0].messaging.serve(verbs.read, (_request, reply) => reply.succeed(spanOf(Buffer.from("zero"))));
    server.serve(verbs.read, (request, reply) => {
      seen.push(request.length);
      echo(request, reply);
    });
    const requests = sizes.map((size) => new Uint8Array(size).fill(size));
    expect(await run(Promise.all(requests.map((bytes) => call(to, bytes))))).toEqual(requests);
    expect(seen).toEqual(sizes);
    expect(Buffer.from(await run(call({ host: "b", shard: 0 }))).toString()).toBe("zero");
  });

  test("brings back the handler's error", async () => {
    const { run, call, server } = await start({ canDetach });
    server.serve(verbs.read, (_request, reply) => reply.fail(invalid("no such thing")));
    expect(await run(call(to))).toMatchObject({ failure: { kind: "invalid" }, message: "no such thing" });
  });
});

test("once handed over, a connection does not need shard 0", async () => {
  const { run, call, b, server } = await start();
  server.serve(verbs.read, echo);
  await run(call(to));
  b[0].internode.stop();
  expect(await run(call(to, one))).toEqual(one);
});

test("a turn's requests leave in one write, and each class of traffic has its connection", async () => {
  const { run, call, here, server } = await start();
  for (const verb of [verbs.read, verbs.write, verbs.gossip]) server.serve(verb, echo);
  const seen = spyOn(here);
  await run(call(to));
  seen.writes = 0;
  await run(Promise.all(Array.from({ length: 500 }, () => call(to, one, { verb: verbs.write }))));
  expect(seen).toEqual({ connections: 1, writes: 1 });
  await run(call(to, one, { verb: verbs.gossip }));
  expect(seen.connections).toBe(2);
});

test("a call by address teaches both nodes where the other is", async () => {
  const { run, a, b, there } = await start();
  for (const [{ messaging }] of [a, b]) messaging.serve(verbs.read, echo);
  expect((await run(b[0].call({ host: "a", shard: 0 }))).message).toBe("The address of node a is not known");
  expect(await run(a[0].call(endpointOf(there), one))).toEqual(one);
  expect(await run(a[0].call({ host: "b", shard: 0 }, one))).toEqual(one);
  expect(await run(b[0].call({ host: "a", shard: 0 }, one))).toEqual(one);
});

test("a node turns away another cluster, with the reason", async () => {
  const { run, call, there } = await start({ clusterName: "other" });
  const message = 'Turned away by the node at 127.0.0.2 port 7000: its cluster_name is "other", not "cluster"';
  expect(await run(call(endpointOf(there)))).toMatchObject({ failure: { kind: "startup" }, message });
  expect(await run(call(to))).toMatchObject({ failure: { kind: "no-answer" }, message });
  expect(there.logged.filter(({ level }) => level === "warn")).toHaveLength(1);
});

test("a node turns away what is meant for another node or shard, and what it does not serve yet", async () => {
  const { run, call, a, there } = await start();
  a[1].internode.locate("gone", endpointOf(there));
  expect((await run(call({ host: "gone", shard: 0 }))).message).toEndWith('it is node b, not "gone"');
  expect((await run(call({ host: "b", shard: 2 }))).message).toEndWith("it has no shard 2");
  expect(await run(call(to))).toMatchObject({ failure: { kind: "no-answer" }, message: "Node b is still starting" });
});

test("calls fail promptly when a node dies, back off while it is down, and succeed once it is back", async () => {
  const { simulation, run, timed, call, here, there, server } = await start();
  server.serve(verbs.read, () => there.kill());
  expect(await timed(call(to))).toMatchObject({ outcome: { failure: { kind: "no-answer" } } });
  expect(here.env.clock.monotonicMs()).toBeLessThan(100);
  const seen = spyOn(here);
  for (const untilMs = here.env.clock.monotonicMs() + 2000; here.env.clock.monotonicMs() < untilMs; ) {
    const { outcome, ms } = await timed(call(to));
    expect([outcome.message.endsWith("(ECONNREFUSED)"), ms < 250]).toEqual([true, true]);
  }
  expect(seen.connections).toBeLessThan(20);
  (await simulation.run(startShards(there, "b")))[1].messaging.serve(verbs.read, echo);
  expect(await run(call(to, one))).toEqual(one);
});

test.each(["requests", "replies"])("a connection that loses its %s is replaced", async (lost) => {
  const { wires, run, timed, call, here, there, server } = await start();
  server.serve(verbs.read, echo);
  await run(call(to));
  wires.cut(...(lost === "requests" ? [here, there] : [there, here]));
  const silent = await timed(call(to));
  expect(silent.outcome.message).toEndWith("the connection went silent");
  expect(silent.ms).toBeWithin(4000, 5100);
  expect((await run(call(to))).message).toEndWith("connecting timed out");
  wires.heal();
  expect(await run(call(to, one))).toEqual(one);
});

test("neither a slow handler nor the caller's own pause passes for silence", async () => {
  const { simulation, run, call, here, there, server } = await start();
  server.serve(verbs.read, (_request, reply) => there.env.clock.after(200_000, () => reply.succeed(spanOf(one))));
  const answer = call(to);
  await simulation.advance(1500);
  here.freeze(30_000);
  expect(await run(answer)).toEqual(one);
});

test("an idle connection closes, and leaves no timer behind", async () => {
  const { simulation, run, call, here, there, server } = await start();
  server.serve(verbs.read, echo);
  await run(call(to));
  await simulation.advance(70_000);
  let timers = 0;
  for (const { env } of [here, there]) {
    const { after } = env.clock;
    env.clock.after = (...parameters) => ++timers && after(...parameters);
  }
  await simulation.advance(500_000);
  expect(timers).toBe(0);
  expect(await run(call(to, one))).toEqual(one);
});

test("a request that expires in the queue is not sent", async () => {
  const { wires, run, call, here, there, server } = await start();
  const seen = [];
  server.serve(verbs.read, (request, reply) => {
    seen.push(request.bytes[request.start]);
    echo(request, reply);
  });
  wires.cut(here, there);
  const calls = [100, 2000, 100, Infinity].map((timeoutMs, index) => call(to, Uint8Array.of(index), { timeoutMs }));
  expect((await run(calls[0])).failure.kind).toBe("no-answer");
  wires.heal();
  await run(Promise.all(calls));
  expect(seen).toEqual([1, 3]);
});

test("a full queue refuses more, but not control traffic, and recovers", async () => {
  const { run, call, server } = await start();
  for (const verb of [verbs.read, verbs.gossip]) server.serve(verb, echo);
  const large = new Uint8Array(maxQueuedBytes / 4);
  const queued = Array.from({ length: 4 }, () => call(to, large, { timeoutMs: 0 }));
  expect((await call(to)).failure.kind).toBe("overloaded");
  expect(await run(call(to, one, { verb: verbs.gossip }))).toEqual(one);
  await run(Promise.all(queued));
  expect(await run(call(to, one))).toEqual(one);
});

test("a request or reply over the limit fails by itself", async () => {
  const { run, call, server } = await start();
  const huge = new Uint8Array(maxBodyBytes + 1);
  server.serve(verbs.read, (request, reply) => reply.succeed(request.length > 0 ? request : spanOf(huge)));
  const [request, reply, next] = await run(Promise.all([call(to, huge), call(to), call(to, one)]));
  expect([request.failure.kind, reply.failure.kind, next]).toEqual(["invalid", "invalid", one]);
});

test("a long request over a slow link does not pass for silence", async () => {
  const { wires, timed, call, server } = await start();
  server.serve(verbs.read, (_request, reply) => reply.succeed(spanOf(one)));
  wires.conditions = { delayMs: 300 };
  const { outcome, ms } = await timed(call(to, new Uint8Array(4 << 20)));
  expect([outcome, ms > 6000]).toEqual([one, true]);
});

test("a stopped node fails its calls and frees its port", async () => {
  const { run, call, a, here, server } = await start();
  server.serve(verbs.read, () => {
    for (const { internode } of a) internode.stop();
  });
  expect((await run(call(to))).message).toEndWith("this node is stopping");
  expect((await call(to)).failure.kind).toBe("no-answer");
  expect(await run(startShards(here, "a"))).toHaveLength(2);
});

test("under delay, stalls and resets, a call runs at most once and gets its own answer or none", async () => {
  const outcomes = new Set();
  for (let seed = 0; seed < seedCount; seed++) {
    const { simulation, wires, run, call, here, server } = await start({ seed, canDetach: seed % 2 === 0 });
    const { random } = simulation;
    const served = [];
    server.serve(verbs.read, (request, reply) => {
      served.push(request.bytes[request.start]);
      echo(request, reply);
    });
    wires.conditions = { delayMs: 5, stallChance: 0.02, stallMs: 6000, resetChance: 0.03 };
    const attempt = async (_, index) => {
      await sleep(here.env.clock, index * 50);
      const request = new Uint8Array(random.between(1, 30_000)).fill(index);
      const answer = await call(to, request, { timeoutMs: random.pick([20, 1000, Infinity]) });
      outcomes.add(answer.failure?.kind ?? Buffer.from(answer).equals(request));
    };
    await run(Promise.all(Array.from({ length: 200 }, attempt)));
    expect(new Set(served).size).toBe(served.length);
    wires.conditions = {};
    await simulation.advance(7000);
    expect(await run(call(to, one))).toEqual(one);
  }
  expect(outcomes).toEqual(new Set([true, "no-answer"]));
});
