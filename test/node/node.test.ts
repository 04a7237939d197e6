import { describe, expect, test } from "bun:test";
import { ledgerOf, ledgerSchema, readLedger, writeLedger } from "../support/ledger.ts";
import { SimulatedNode } from "../support/simulated-node.ts";

async function nodeWithLedger(count, options = {}) {
  const node = await SimulatedNode.start({ options });
  for (const statement of ledgerSchema) await node.query(statement);
  await writeLedger(node, 0, count);
  return node;
}

const textOf = ({ rows }) => rows.map((row) => row.map((cell) => Buffer.from(cell).toString()));
const identityOf = (node) => [...node.running.admin.metadata.current.nodes.values()];

test("a node keeps its id and tokens for life", async () => {
  const node = await SimulatedNode.start({ options: { num_tokens: 5 } });
  const first = identityOf(node);
  expect(first).toMatchObject([{ datacenter: "datacenter1", rack: "rack1", shardCount: 2, tokens: { length: 5 } }]);
  node.crash();
  await node.restart({ num_tokens: 9 });
  expect(identityOf(node)).toEqual(first);
  await node.stop();
});

test("flushed and logged rows survive every change of the shard count", async () => {
  const node = await nodeWithLedger(0);
  let count = 0;
  for (const smp of [3, 1, 4, 2]) {
    await writeLedger(node, count, 20);
    await node.flush();
    await writeLedger(node, count + 20, 20);
    count += 40;
    node.crash();
    await node.restart({ smp });
    expect(await readLedger(node)).toEqual(ledgerOf(count));
    const placements = [...node.running.admin.metadata.current.placements.values()];
    const shards = placements.flatMap(({ tablets }) => tablets.tablets.map(({ replicas }) => replicas[0].shard));
    expect(new Set(shards)).toEqual(new Set(Array(smp).keys()));
  }
  await node.stop();
});

/** Gives false if the start got through first. */
async function crashDuringStart(node, step, options = {}) {
  const crashed = node.machine.crashAtStep(step).then(() => true);
  const interrupted = await node.run(Promise.race([crashed, node.boot(options).then(() => false)]));
  node.crash();
  return interrupted;
}

test("a crash at any disk step of the first start leaves a directory that starts", async () => {
  for (let step = 1, interrupted = true; interrupted; step++) {
    const node = new SimulatedNode({ seed: step });
    interrupted = await crashDuringStart(node, step);
    await node.restart();
    expect(identityOf(node)).toHaveLength(1);
    await node.stop();
  }
});

test("crashes ever later in a start that changes the shard count lose nothing", async () => {
  const node = await nodeWithLedger(40);
  node.crash();
  let step = 1;
  while (await crashDuringStart(node, step, { smp: 1 + (step % 3) })) step += 1 + (step >> 3);
  expect(step).toBeGreaterThan(10);
  await node.restart();
  expect(await readLedger(node)).toEqual(ledgerOf(40));
  await node.stop();
});

test("a start that fails at any disk step lets go of the directory", async () => {
  const node = await nodeWithLedger(5);
  await node.stop();
  let failures = 0;
  for (let step = 1; !node.running; step++) {
    const failingStep = node.machine.steps + step;
    node.machine.fault = (operation) => (operation.step === failingStep ? "EIO" : undefined);
    await node.restart().catch((error) => {
      expect(error.message).toContain("EIO");
      failures++;
    });
  }
  node.machine.fault = undefined;
  expect(failures).toBeGreaterThan(5);
  expect(await readLedger(node)).toEqual(ledgerOf(5));
  await node.stop();
});

test.each(["host-id", "group0"])("data is left alone when %s is missing", async (name) => {
  const node = await nodeWithLedger(5);
  await node.stop();
  const { disk } = node.machine.env;
  await node.run(disk.rename(`/messina/${name}`, "/messina/aside"));
  await expect(node.restart()).rejects.toThrow(`/messina/data holds files, but /messina/${name} is missing`);
  await node.run(disk.remove(`/messina/${name}`));
  await node.run(disk.rename("/messina/aside", `/messina/${name}`));
  await node.restart();
  expect(await readLedger(node)).toEqual(ledgerOf(5));
  await node.stop();
});

describe("system.config", () => {
  const select = (name) => `SELECT source, type, value FROM system.config WHERE name = '${name}'`;
  const update = (name, value) => `UPDATE system.config SET value = '${value}' WHERE name = '${name}'`;

  test("shows each value as JSON, with its source", async () => {
    const node = await SimulatedNode.start({ options: { experimental_features: "udf,cdc" } });
    expect(textOf(await node.query(select("commitlog_sync")))).toEqual([["default", "batch|periodic", '"batch"']]);
    expect(textOf(await node.query(select("experimental_features")))).toEqual([
      ["cli", "string list", '["udf","cdc"]'],
    ]);
    await node.stop();
  });

  test("changes a live option on every shard, from any shard, until the node stops", async () => {
    const node = await SimulatedNode.start({ options: { smp: 3 } });
    const limits = () => node.shards.map((shard) => shard.parts.context.settings.query_tombstone_page_limit);
    await node.run(node.shards[2].parts.context.node.setOption("query_tombstone_page_limit", "5"));
    expect(limits()).toEqual([5, 5, 5]);
    await node.query(update("query_tombstone_page_limit", "7"));
    expect(limits()).toEqual([7, 7, 7]);
    expect(textOf(await node.query(select("query_tombstone_page_limit")))).toEqual([["cql", "integer", "7"]]);
    await node.restart();
    expect(limits()).toEqual([10_000, 10_000, 10_000]);
    await node.stop();
  });

  test.each([
    ["smp", "4", "not live-updateable"],
    ["read_request_timeout_in_ms", "soon", "must be a whole number"],
    ["no_such_option", "1", "Unknown option no_such_option"],
  ])("refuses %s = %s", async (name, value, message) => {
    const node = await SimulatedNode.start();
    const error = await node.query(update(name, value)).catch((refusal) => refusal);
    expect(error).toMatchObject({ name: "Invalid", message: expect.stringContaining(message) });
    await node.stop();
  });
});

test("system.clients lists the connections of all shards", async () => {
  const node = await SimulatedNode.start();
  for (let count = 0; count < 11; count++) await node.connect();
  const { rows } = await node.query("SELECT shard_id FROM system.clients");
  expect(rows).toHaveLength(12);
  expect(new Set(rows.map(([shard]) => Buffer.from(shard).readInt32BE()))).toEqual(new Set([0, 1]));
  await node.stop();
});
