/** No acknowledged write is lost, wherever the machine dies. */
import { expect, test } from "bun:test";
import { numberedTable, range, readNumbers, writeRow } from "../support/storage/numbered-rows.ts";
import { StorageRig } from "../support/storage/rig.ts";

const settings = { tabletCount: 2, memoryBytes: 16 << 10, commitLogSegmentBytes: 2048, commitLogTotalBytes: 6000 };

/** Writes through several segments, flushes and compactions, with a clean restart on the way. */
async function work(rig, acknowledged) {
  const write = (number) => writeRow(rig, number).then(() => acknowledged.push(number));
  await rig.start(2);
  for (const round of range(0, 40)) {
    await Promise.all(range(round * 5, round * 5 + 5).map(write));
    if (round % 4 === 3) await rig.flush();
    if (round === 30) await rig.stop().then(() => rig.start(1));
  }
  await rig.compact();
}

/** A write that was answered in the very task in which the machine died never reached a client. */
async function untilCrash(rig, crashed) {
  const acknowledged = [];
  await rig.run(Promise.race([work(rig, acknowledged), crashed]));
  return [...acknowledged];
}

async function operationsOfWork(seed, commitLogSync) {
  const rig = new StorageRig(seed, numberedTable(), { ...settings, commitLogSync });
  const operations = [];
  rig.machine.fault = (operation) => void operations.push(operation);
  await rig.run(work(rig, []));
  return operations;
}

function kindOf({ kind, path }) {
  return `${kind} ${/\.log$|\.sst$|manifest(\.tmp)?$|commitlog$/.exec(path)?.[0] ?? "directory"}`;
}

test.each([
  ["batch", "crash"],
  ["batch", "kill"],
  ["periodic", "kill"],
])(
  "with %s sync, a %s at every kind of I/O step loses nothing",
  async (commitLogSync, how) => {
    const seed = 7;
    const byKind = Map.groupBy(await operationsOfWork(seed, commitLogSync), kindOf);
    const covered = [
      "writeNow .log",
      "sync .log",
      "rename .log",
      "remove .log",
      "write .sst",
      "sync .sst",
      "remove .sst",
    ];
    expect([...byKind.keys()]).toEqual(
      expect.arrayContaining([...covered, "rename manifest", "syncDirectory directory"]),
    );
    const perKind = Number(process.env.CRASHES_PER_KIND ?? 3);
    for (const operations of byKind.values()) {
      const stride = Math.ceil(operations.length / perKind);
      for (const { step } of operations.filter((_, index) => index % stride === stride >> 1)) {
        const rig = new StorageRig(seed, numberedTable(), { ...settings, commitLogSync });
        const acknowledged = await untilCrash(rig, rig.machine.crashAtStep(step, how));
        // Recovery itself dies once, somewhere.
        await rig.run(Promise.race([rig.start(3), rig.machine.crashAtStep(1 + (step % 90), how)]));
        rig.machine[how]();
        await rig.run(rig.start(2));
        expect(await rig.run(readNumbers(rig)), `step ${step}`).toEqual(expect.arrayContaining(acknowledged));
      }
    }
  },
  600_000,
);

test("with periodic sync, a power cut keeps all that was written a period ago", async () => {
  const rig = new StorageRig(3, numberedTable(), { commitLogSync: "periodic", commitLogSegmentBytes: 1 << 20 });
  await rig.run(rig.start());
  await rig.run(Promise.all(range(0, 50).map((number) => writeRow(rig, number))));
  await rig.run(new Promise((resolve) => rig.machine.env.clock.after(2 * rig.settings.commitLogSyncPeriodMs, resolve)));
  await rig.run(Promise.all(range(50, 100).map((number) => writeRow(rig, number))));
  rig.machine.crash();
  await rig.run(rig.start());
  expect(await rig.run(readNumbers(rig))).toEqual(expect.arrayContaining(range(0, 50)));
});
