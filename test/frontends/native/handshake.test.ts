import { expect, test } from "bun:test";
import { join, list, string } from "../../support/raw-protocol/notation.ts";
import { frame, opcodes, queryBody, startupBody } from "../../support/raw-protocol/requests.ts";
import { protocolError, serve, versions } from "./served.ts";

test.each([0x42, 0x41, 6])("version %i is refused in the words that make drivers step down", (version) =>
  serve({}, async ({ connect }) => {
    const client = await connect({ startup: false });
    client.send(frame(version, 7, opcodes.options));
    expect(await client.expect(7)).toMatchObject({
      version: 4,
      ...protocolError(
        /^Invalid or unsupported protocol version.* lowest supported version is 3 and the greatest is 5$/,
      ),
    });
    await client.closed;
  }),
);

test("a version 2 client is refused after its eight-byte header", () =>
  serve({}, async ({ connect }) => {
    const client = await connect({ startup: false });
    client.send(Uint8Array.of(2, 0, 9, opcodes.options, 0, 0, 0, 0));
    expect(await client.expect(9)).toMatchObject(protocolError("unsupported protocol version (2)"));
  }));

test.each(versions)("version %i offers its compressions, the sharding keys and the extensions", (version) =>
  serve({}, async ({ connect, ports }) => {
    const before = await (await connect({ version, startup: false })).supported();
    expect(before).toEqual({
      CQL_VERSION: ["3.3.1"],
      COMPRESSION: version === 5 ? ["lz4"] : ["lz4", "snappy"],
      PROTOCOL_VERSIONS: ["3/v3", "4/v4", "5/v5"],
      SCYLLA_SHARD: ["0"],
      SCYLLA_NR_SHARDS: ["1"],
      SCYLLA_PARTITIONER: ["org.apache.cassandra.dht.Murmur3Partitioner"],
      SCYLLA_SHARDING_ALGORITHM: ["biased-token-round-robin"],
      SCYLLA_SHARDING_IGNORE_MSB: ["0"],
      SCYLLA_SHARD_AWARE_PORT: [String(ports.shardAwarePort)],
      SCYLLA_LWT_ADD_METADATA_MARK: ["LWT_OPTIMIZATION_META_BIT_MASK=2147483648"],
      TABLETS_ROUTING_V1: [""],
    });
    expect(await (await connect({ version })).supported()).toEqual(before);
  }),
);

test("a refused STARTUP leaves the connection waiting for a better one", () =>
  serve({}, async ({ connect, processor }) => {
    const client = await connect({ version: 5, startup: false });
    const startup = (COMPRESSION) => client.request(opcodes.startup, startupBody({ COMPRESSION }));
    expect(await startup("zip")).toMatchObject(protocolError("Unknown compression algorithm: zip"));
    expect(await startup("snappy")).toMatchObject(protocolError("not supported in protocol version 5"));
    expect(await client.request(opcodes.query, queryBody(5, "q"))).toMatchObject(protocolError("expecting STARTUP"));
    expect(await startup("LZ4")).toMatchObject({ kind: "ready" });
    expect(processor.requests).toEqual([]);
  }));

test("messages out of place are refused, and the connection goes on", () =>
  serve({}, async ({ connect }) => {
    const client = await connect();
    expect(await client.request(opcodes.startup, startupBody({}))).toMatchObject(protocolError("already ready"));
    expect(await client.request(0x0f, join())).toMatchObject(protocolError("AUTH_RESPONSE"));
    expect(await client.request(0x08, join())).toMatchObject(protocolError("Unknown opcode 8"));
    expect(await client.request(opcodes.register, list([string("RAIN")]))).toMatchObject(protocolError("'RAIN'"));
    client.send(frame(3, 9, opcodes.options));
    expect(await client.expect(9)).toMatchObject({ version: 4, ...protocolError("got 3") });
    client.send(frame(4, -5, opcodes.options));
    expect(await client.expect(-5)).toMatchObject(protocolError("stream id -5"));
    expect(await client.query("q")).toMatchObject({ kind: "rows" });
  }));

test("the server lists its clients until they leave", () =>
  serve({}, async ({ connect, server, settle }) => {
    await connect({ startup: false });
    const driver = await connect({ version: 5, startup: { DRIVER_NAME: "Ferry", DRIVER_VERSION: "1.2" } });
    expect(server.clients()).toMatchObject([
      { shard: 0, stage: "ESTABLISHED", protocolVersion: undefined, driverName: undefined },
      { shard: 0, stage: "READY", protocolVersion: 5, driverName: "Ferry", driverVersion: "1.2" },
    ]);
    driver.close();
    await settle();
    expect(server.clients()).toHaveLength(1);
  }));
