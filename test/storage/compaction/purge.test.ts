/** When compaction lets a tombstone go, and when it must not. */
import { expect, test } from "bun:test";
import { defaultTableOptions } from "../../../src/model/schema/table-options.ts";
import { graceEndOf } from "../../../src/storage/compaction/planner.ts";
import { deleteRow, range, readNumbers, writeRow } from "../../support/storage/numbered-rows.ts";
import { flushed, maintenanceOf, passGrace, roomy, settle, started } from "../../support/storage/scenes.ts";

const gcOf = (mode) => ({ tombstone_gc: { mode, propagation_delay_in_seconds: "60" } });
const entryCounts = (rig) =>
  maintenanceOf(rig)
    .describeFiles()
    .map(({ properties }) => properties.entryCount);

test.each([
  ["timeout", [2], []],
  ["immediate", [], []],
  ["disabled", [2], [2]],
  ["repair", [2], [2]],
])("in mode %s, a tombstone's bounds are %j at once and %j after the grace period", async (mode, atOnce, later) => {
  const rig = await started(roomy, gcOf(mode));
  await flushed(rig, writeRow(rig, 1));
  await flushed(rig, deleteRow(rig, 1));
  await rig.run(rig.compact());
  expect(entryCounts(rig)).toEqual(atOnce);
  passGrace(rig);
  await rig.run(rig.compact());
  expect(entryCounts(rig)).toEqual(later);
  expect(await rig.run(readNumbers(rig))).toEqual([]);
});

test("in mode repair, the grace period ends a propagation delay before the last repair", () => {
  expect(graceEndOf({ ...defaultTableOptions, ...gcOf("repair") }, 5000, 1000)).toBe(940);
});

test("a tombstone stays for data in a memtable", async () => {
  const rig = await started();
  await flushed(rig, deleteRow(rig, 1));
  await rig.run(writeRow(rig, 1));
  passGrace(rig);
  await rig.run(rig.compact());
  expect(await rig.run(readNumbers(rig))).toEqual([]);
});

test("tombstones and expired cells stay just where another file's filter holds their partition, even a cold one", async () => {
  const rig = await started(roomy, { bloom_filter_fp_chance: 0.00001 });
  await flushed(rig, ...range(0, 600).map((number) => writeRow(rig, number)));
  const hide = (number) => (number % 2 ? deleteRow(rig, number) : writeRow(rig, number, 2, 5));
  await flushed(rig, ...range(500, 700).map(hide));
  rig.machine.crash();
  await rig.run(rig.start());
  passGrace(rig);
  // This rewrites each file alone.
  await rig.run(maintenanceOf(rig).upgrade(undefined, false));
  expect(entryCounts(rig)).toEqual([600, 50 * 2 + 50]);
  expect(await rig.run(readNumbers(rig))).toEqual(range(0, 500));
});

/** Row 1 is deleted, and is written again with an older timestamp as compaction opens its output. */
async function compactWithLateWrite(afterWrite) {
  const rig = await started();
  await flushed(rig, deleteRow(rig, 1), ...range(2, 1500).map((number) => writeRow(rig, number)));
  await rig.run(rig.stop());
  rig.machine.crash();
  await rig.run(rig.start());
  passGrace(rig);
  const late = Promise.withResolvers();
  rig.machine.fault = ({ kind }) => {
    if (kind !== "open") return;
    rig.machine.fault = undefined;
    late.resolve(writeRow(rig, 1).then(() => afterWrite(rig)));
  };
  await rig.run(Promise.all([rig.compact(), late.promise]));
  return rig;
}

test.each([
  ["stays in its memtable", () => {}],
  ["is flushed", (rig) => rig.flush()],
])("a tombstone stays for a write that arrives during the compaction and %s", async (_, afterWrite) => {
  const rig = await compactWithLateWrite(afterWrite);
  expect(await rig.run(readNumbers(rig))).toEqual(range(2, 1500));
});

test("a tombstone stays for a late write also if the shard stops as the compaction ends", async () => {
  const rig = await started();
  await flushed(rig, deleteRow(rig, 1), writeRow(rig, 2));
  passGrace(rig);
  const { disk } = rig.machine.env;
  const syncDirectory = disk.syncDirectory.bind(disk);
  const stopped = Promise.withResolvers();
  // The compaction has written its file, and is held up until the tablet has closed.
  disk.syncDirectory = async (path) => {
    disk.syncDirectory = syncDirectory;
    await writeRow(rig, 1);
    stopped.resolve(rig.stop());
    await new Promise((resolve) => rig.machine.env.clock.after(1000, resolve));
    return syncDirectory(path);
  };
  await rig.run(rig.compact().then(() => stopped.promise));
  await rig.run(rig.start());
  expect(await rig.run(readNumbers(rig))).toEqual([2]);
});

test("a file whose cells have all expired goes without being read", async () => {
  const rig = await started(roomy, { compaction: { class: "TimeWindowCompactionStrategy" } });
  await flushed(rig, ...range(0, 50).map((number) => writeRow(rig, number, 1, 60)));
  // Any read of it would now fail.
  rig.machine.files.damage(rig.files(".sst")[0], 10);
  passGrace(rig);
  await settle(rig, 61_000);
  expect(rig.files(".sst")).toEqual([]);
});
