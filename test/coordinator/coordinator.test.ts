import { expect, test } from "bun:test";
import { completed } from "../../src/model/completion.ts";
import { decodeRows } from "../../src/model/data/page-rows.ts";
import { compileProjection } from "../../src/model/data/projection.ts";
import { types } from "../../src/model/types/cql-type.ts";
import { defineTable, int, kept, noLimits, setKey } from "../support/storage/engine.ts";
import { range } from "../support/storage/numbered-rows.ts";
import { access, StorageRig } from "../support/storage/rig.ts";

async function started(type, settings = {}) {
  const rig = new StorageRig(
    1,
    defineTable([
      ["k", types.int, "partition_key"],
      ["c", types.int, "clustering"],
      ["v", type],
    ]),
    { tabletCount: 2, ...settings },
  );
  await rig.run(rig.start(2));
  return rig;
}

function readOf(rig) {
  setKey(rig.builders, rig.table, [int(1)]);
  rig.builders.read.beginPartition(
    rig.table,
    compileProjection(rig.table, [{ kind: "value", column: rig.table.column("v") }], false),
    false,
  );
  return kept(rig.builders.read.finish(noLimits, rig.nowSeconds, undefined));
}

function setRows(rig, count, value, timestamp) {
  const { mutation } = rig.builders;
  setKey(rig.builders, rig.table, [int(1)]);
  mutation.begin(rig.table, timestamp, 0, rig.nowSeconds);
  for (const row of range(0, count)) {
    setKey(rig.builders, rig.table, [int(1)], [int(row)]);
    mutation.beginRow();
    mutation.setCell(rig.table.column("v"), int(value), 0, 4);
    mutation.endRow();
  }
  return kept(mutation.finish());
}

const valuesOf = (page) => decodeRows(page, 1).map(([value]) => Buffer.from(value).readIntBE(value.length - 4, 4));

test("conditional updates from all shards take turns, and survive a power cut in periodic mode too", async () => {
  const rig = await started(types.int, {
    commitLogSync: "periodic",
    commitLogSyncPeriodMs: 60_000,
    commitLogSegmentBytes: 1 << 20,
  });
  const increment = (page, timestamp) => [setRows(rig, 1, (valuesOf(page)[0] ?? 0) + 1, timestamp)];
  await rig.run(
    Promise.all(
      range(0, 40).map((turn) => rig.shards[turn % 2].coordinator.compareAndSet(readOf(rig), access(), increment)),
    ),
  );
  rig.machine.crash();
  await rig.run(rig.start(2));
  expect(valuesOf(await rig.run(rig.read(readOf(rig))))).toEqual([40]);
});

test("a decision that throws gives its turn up", async () => {
  const rig = await started(types.int);
  const refused = rig.coordinator.compareAndSet(readOf(rig), access(), () => JSON.parse("?"));
  const next = rig.coordinator.compareAndSet(readOf(rig), { ...access(), timeoutMs: 1000 }, (_, timestamp) => [
    setRows(rig, 1, 7, timestamp),
  ]);
  expect((await rig.run(Promise.allSettled([refused, next]))).map(({ status }) => status)).toEqual([
    "rejected",
    "fulfilled",
  ]);
});

test("counters lose no increment to concurrency or to a clock set back", async () => {
  const rig = await started(types.counter);
  const increment = { clusteringKey: [int(0)], column: rig.table.column("v"), delta: 3n };
  const add = (turn) =>
    rig.shards[turn % 2].coordinator.addToCounters(rig.table, [int(1)], [increment, increment], access());
  await rig.run(Promise.all(range(0, 10).map(add)));
  rig.machine.crash();
  rig.machine.clockSkewMs -= 60_000;
  await rig.run(rig.start(2));
  await rig.run(Promise.all(range(0, 10).map(add)));
  expect(valuesOf(await rig.run(rig.read(readOf(rig))))).toEqual([120]);
});

test("increments that wait for one counter share a sync", async () => {
  const rig = await started(types.counter);
  let syncs = 0;
  rig.machine.fault = ({ kind }) => void (kind === "sync" && syncs++);
  const add = (turn) => {
    const increment = { clusteringKey: [int(turn % 3)], column: rig.table.column("v"), delta: 1n };
    return rig.shards[turn % 2].coordinator.addToCounters(rig.table, [int(1)], [increment], access());
  };
  await rig.run(Promise.all(range(0, 600).map(add)));
  expect(valuesOf(await rig.run(rig.read(readOf(rig))))).toEqual([200, 200, 200]);
  expect(syncs).toBeWithin(1, 20);
});

test("a page of a partition shows a write whole, also when it has to wait for the disk", async () => {
  const rig = await started(types.int, { memoryBytes: 8 << 20 });
  await rig.run(rig.write(setRows(rig, 5000, 1, 1)).then(() => rig.stop()));
  rig.machine.crash();
  await rig.run(rig.start(1));
  let reads = 0;
  rig.machine.fault = ({ kind }) => void (kind === "read" && ++reads === 8 && rig.write(setRows(rig, 5000, 2, 2)));
  expect(new Set(valuesOf(await rig.run(rig.read(readOf(rig)))))).toEqual(new Set([2]));
});

test("a level that needs more replicas than there are is unavailable, and writes nothing", async () => {
  const rig = await started(types.int);
  const write = completed((done) => rig.coordinator.write(setRows(rig, 1, 1, 1), access("TWO"), done));
  expect((await write.catch((error) => error)).failure).toEqual({
    kind: "unavailable",
    consistency: "TWO",
    required: 2,
    received: 1,
  });
  expect((await rig.run(rig.read(readOf(rig)))).rowCount).toBe(0);
});
