/** The storage port as a peer sees it, with the bytes of docs/formats-wire.md written out by hand. */
import { expect, test } from "bun:test";
import { maxOpenHandshakes } from "../../../src/cluster/messaging/doorway.ts";
import { trafficOf, verbs } from "../../../src/cluster/messaging/verbs.ts";
import { spanOf } from "../../../src/model/byte-span.ts";
import { endpointOf, startShards } from "../../support/networked-shards.ts";
import { Simulation } from "../../support/simulated-env/simulation.ts";

const number = (bytes, value) => Buffer.from(value.toString(16).padStart(2 * bytes, "0"), "hex");
const checksum = (bytes) => number(4, Bun.hash.crc32(bytes));

function greeting(fields, version = 1) {
  const json = Buffer.from(typeof fields === "string" ? fields : JSON.stringify(fields));
  return Buffer.concat([Buffer.from("MSNA"), number(2, version), number(2, json.length), checksum(json), json]);
}

function frame(batch, length = batch.length) {
  const start = Buffer.concat([number(4, length), checksum(batch)]);
  return Buffer.concat([start, checksum(start), batch]);
}

const message = (kind, verb, id, body, length = body.length) =>
  Buffer.concat([Buffer.of(kind, verb), number(4, id), number(4, length), Buffer.from(body)]);

const hello = { clusterName: "cluster", from: "a", to: "b", shard: 1 };
const request = frame(message(0, verbs.read, 7, "ask"));
const flipped = (bytes, at) => bytes.map((byte, index) => (index === at ? byte ^ 4 : byte));

/** One end of a connection, which sends all that it is given and keeps all that it gets. */
function rawEnd() {
  let unsent = Buffer.alloc(0);
  const drain = () => {
    unsent = unsent.subarray(end.socket.write(unsent, 0, unsent.length));
  };
  const end = {
    socket: undefined,
    chunks: [],
    isClosed: false,
    send(bytes) {
      unsent = Buffer.concat([unsent, bytes]);
      drain();
    },
    accept(socket) {
      end.socket = socket;
      return { data: (chunk) => end.chunks.push(chunk), drain, closed: () => Object.assign(end, { isClosed: true }) };
    },
  };
  return end;
}

async function start() {
  const simulation = new Simulation(1);
  const [here, there] = [simulation.addMachine(), simulation.addMachine()];
  const shards = await simulation.run(startShards(there, "b"));
  const served = [];
  shards[1].messaging.serve(verbs.read, (body, reply) => {
    served.push(body.length);
    reply.succeed(body.length > 0 ? body : spanOf(new Uint8Array(1 << 20)));
  });
  const say = async (end, bytes) => {
    end.send(bytes);
    await simulation.advance(100);
    return Buffer.concat(end.chunks.splice(0));
  };
  const connect = async (first = undefined) => {
    const end = rawEnd();
    await simulation.run(here.env.network.connect(endpointOf(there), end.accept));
    if (first) expect(await say(end, first)).toEqual(greeting({ host: "b" }));
    return end;
  };
  const expectService = async () =>
    expect(await say(await connect(greeting(hello)), request)).toEqual(frame(message(1, verbs.read, 7, "ask")));
  return { simulation, here, shards, served, say, connect, expectService };
}

test("another wire version is told ours", async () => {
  const { say, connect } = await start();
  const end = await connect();
  expect(await say(end, greeting({}, 2))).toEqual(greeting({ refusal: "it speaks wire version 1, not 2" }));
  expect(end.isClosed).toBe(true);
});

test("unknown verbs and those for use inside a node get an error", async () => {
  const { shards, say, connect } = await start();
  const inside = [verbs.stepShard, verbs.adoptConnection, verbs.publishConfiguration, verbs.publishMetadata];
  const run = [];
  for (const verb of inside) shards[1].messaging.serve(verb, () => run.push(verb));
  const end = await connect(greeting(hello));
  for (const verb of [...inside, verbs.adoptPeer, verbs.publishPeers, verbs.updateConfiguration, 250]) {
    expect(trafficOf[verb]).toBeUndefined();
    const error = {
      message: `Verb ${verb} is unknown, or is not taken from other nodes`,
      failure: { kind: "protocol" },
    };
    expect(await say(end, frame(message(0, verb, 1, "{}")))).toEqual(frame(message(2, verb, 1, JSON.stringify(error))));
  }
  expect([run, end.isClosed]).toEqual([[], false]);
});

test("anything but a greeting is dropped, and the port serves on", async () => {
  const { simulation, say, connect, expectService } = await start();
  const good = greeting(hello);
  const malformed = ["null", "{", "[]", { ...hello, shard: "1" }, { ...hello, endpoint: null }, { ...hello, from: 1 }];
  const damaged = Array.from(good, (_, at) => flipped(good, at));
  const others = [Buffer.from("GET / HTTP/1.1\r\n\r\n"), good.subarray(0, 20), Buffer.alloc(0)];
  for (const bytes of [...others, ...malformed.map((fields) => greeting(fields)), ...damaged]) {
    const end = await connect();
    expect((await say(end, bytes)).includes("host")).toBe(false);
    await simulation.advance(3000);
    expect(end.isClosed).toBe(true);
  }
  await expectService();
});

test("a damaged frame closes its connection and reaches no handler", async () => {
  const { served, say, connect, expectService } = await start();
  const overruns = [100, 2 ** 32 - 10].map((length) => frame(message(0, verbs.read, 1, "ask", length)));
  const others = [frame(Buffer.of(), 2 ** 31), frame(Buffer.of(0, verbs.read)), frame(message(1, verbs.read, 1, ""))];
  for (const bytes of [...Array.from(request, (_, at) => flipped(request, at)), ...overruns, ...others]) {
    const end = await connect(greeting(hello));
    expect([(await say(end, bytes)).length, end.isClosed]).toEqual([0, true]);
  }
  expect(served).toEqual([]);
  await expectService();
});

test("callers that say nothing do not keep out one that speaks", async () => {
  const { connect, expectService } = await start();
  const first = await connect();
  for (let count = 1; count < maxOpenHandshakes; count++) await connect();
  expect(first.isClosed).toBe(false);
  await expectService();
  expect(first.isClosed).toBe(true);
});

test("a caller that reads no answers is not read from, and in the end is dropped", async () => {
  const { simulation, served, say, connect } = await start();
  const end = await connect(greeting(hello));
  end.socket.pause();
  for (let id = 0; id < 40; id++) await say(end, frame(message(0, verbs.read, id, "")));
  expect(served.length).toBeWithin(32, 35);
  await simulation.advance(250_000);
  end.socket.resume();
  await simulation.advance(100);
  expect(end.isClosed).toBe(true);
});

test.each([
  ["another protocol", [Buffer.from("SSH-2.0\r\n")], "it does not speak Messina's protocol"],
  ["a stray answer", [greeting({ host: "a" }), frame(message(1, verbs.read, 9, ""))], "a call that was not made"],
  ["a damaged answer", [greeting({ host: "a" }), flipped(request, 20)], "a frame fails its checksum"],
  ["an unreadable failure", [greeting({ host: "a" }), frame(message(2, verbs.read, 0, "{"))], "JSON"],
])("a call that meets %s fails", async (_, answers, reason) => {
  const { simulation, here, shards, say } = await start();
  const end = rawEnd();
  await simulation.run(here.env.network.listen(endpointOf(here), { shared: false }, end.accept));
  const outcome = shards[0].call(endpointOf(here));
  await simulation.advance(100);
  for (const bytes of answers) await say(end, bytes);
  expect(await outcome).toMatchObject({ failure: { kind: "no-answer" }, message: expect.stringContaining(reason) });
});
