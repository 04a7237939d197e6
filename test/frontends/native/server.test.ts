import { expect, test } from "bun:test";
import { voidResult } from "../../../src/query/result.ts";
import { RawClient } from "../../support/raw-client.ts";
import { opcodes, queryBody } from "../../support/raw-protocol/requests.ts";
import { serve, versions } from "./served.ts";

test("on the shard-aware port a client's own port chooses its shard", () =>
  serve({ shardCount: 3 }, async ({ machine, ports, servers }) => {
    const endpoint = { address: machine.address, port: ports.shardAwarePort };
    const reported = [];
    for (let count = 0; count < 20; count++) {
      const client = await RawClient.connect(machine.env.network, endpoint);
      reported.push(Number((await client.supported()).SCYLLA_SHARD[0]));
    }
    const clients = servers.flatMap((server) => server.clients()).sort((left, right) => left.port - right.port);
    expect(reported).toEqual(clients.map(({ port }) => port % 3));
    expect(clients.map(({ shard }) => shard)).toEqual(reported);
    expect(new Set(reported).size).toBe(3);
  }));

test("the shard-aware port is neither opened nor offered where connections cannot move", () =>
  serve({ shardCount: 2, canDetach: false }, async ({ connect, ports }) => {
    expect(ports.shardAwarePort).toBeUndefined();
    expect(await (await connect()).supported()).not.toHaveProperty("SCYLLA_SHARD_AWARE_PORT");
  }));

test.each(versions)("schema changes reach the version %i clients that registered for them", (version) =>
  serve({}, async ({ connect, createKeyspace, settle }) => {
    const [listening, other] = [await connect({ version }), await connect({ version })];
    await listening.register("SCHEMA_CHANGE");
    await other.register("STATUS_CHANGE", "TOPOLOGY_CHANGE");
    createKeyspace("ks");
    await settle();
    const event = { kind: "event", stream: -1, type: "SCHEMA_CHANGE", change: "CREATED", target: "KEYSPACE" };
    expect(listening.unasked).toMatchObject([{ ...event, keyspace: "ks" }]);
    expect(other.unasked).toEqual([]);
  }),
);

test("events do not pile up for a client that never reads", () =>
  serve({ limits: { maxUnsentBytesPerConnection: 1000, maxUnsentBytesPerShard: 1000 } }, async (served) => {
    const client = await served.connect();
    await client.register("SCHEMA_CHANGE");
    client.socket.pause();
    for (let count = 0; count < 2000; count++) served.createKeyspace(`keyspace_${count}`);
    expect(served.server.clients()).toEqual([]);
  }));

test("a stopping server answers what is in flight, refuses the rest, and can start again", () =>
  serve({}, async ({ connect, processor, server, settle, machine, ports }) => {
    const held = processor.hold();
    const [busy, idle] = [await connect(), await connect()];
    const inFlight = busy.query("q");
    await settle();
    const stopped = server.stop();
    await idle.closed;
    expect(await connect().catch((error) => error.code)).toBe("ECONNREFUSED");
    expect(await busy.request(opcodes.query, queryBody(4, "q"))).toMatchObject({ name: "Overloaded" });
    held[0].succeed(voidResult);
    expect(await inFlight).toMatchObject({ kind: "void" });
    await Promise.all([busy.closed, stopped]);

    await server.start({ address: machine.address, ...ports });
    expect(await (await connect()).supported()).toHaveProperty("CQL_VERSION");
  }));

test("stopping gives up on a request that is never answered", () =>
  serve({}, async ({ connect, processor, server, settle }) => {
    processor.hold();
    const outcome = (await connect()).query("q").catch((error) => error.message);
    await settle();
    await server.stop();
    expect(await outcome).toBe("The connection closed");
  }));

test("a start that finds its port taken leaves nothing open", () =>
  serve({}, async ({ server, machine, ports }) => {
    const { address } = machine;
    await server.stop();
    const squatter = await machine.env.network.listen({ address, port: ports.port }, { shared: false }, undefined);
    expect(await server.start({ address, ...ports }).catch((error) => error.code)).toBe("EADDRINUSE");
    squatter.close();
    expect(await server.start({ address, ...ports })).toEqual(ports);
  }));
