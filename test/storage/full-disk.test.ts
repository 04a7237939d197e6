/** A full disk refuses writes clearly, keeps serving reads, and needs no restart when space returns. */
import { expect, test } from "bun:test";
import { insert, nodeWithTable, selectNumbers } from "../support/storage/filled-node.ts";
import { range, readNumbers, writeRow } from "../support/storage/numbered-rows.ts";
import { failureOf, roomy, settle, started } from "../support/storage/scenes.ts";

const withoutRoom = ({ files }, spareBytes = 0) => {
  files.capacityBytes = files.usedBytes + spareBytes;
};

test.each(["batch", "periodic"])("a node with %s sync fills its disk, and goes on once it has room", async (mode) => {
  const node = await nodeWithTable({ commitlog_sync: mode });
  withoutRoom(node.machine, 100_000);
  let count = 0;
  const fill = async () => {
    for (; count < 100; count++) await insert(node, count, { paddingBytes: 20_000 });
  };
  const [{ reason }] = await Promise.allSettled([fill()]);
  expect(reason.message).toContain("The disk is full");
  await node.simulation.advance(5000);
  expect((await Promise.allSettled([insert(node, 1000)]))[0].reason.message).toContain("The disk is full");
  expect(await selectNumbers(node)).toEqual(expect.arrayContaining(range(0, count)));

  node.machine.files.capacityBytes = Infinity;
  await node.simulation.advance(1000);
  await fill();
  node.kill();
  await node.restart();
  expect(await selectNumbers(node)).toEqual(range(0, 100));
});

test("schema changes are refused while the disk is full, and work again once it has room", async () => {
  const node = await nodeWithTable();
  const create = () => node.query("CREATE TABLE IF NOT EXISTS ks.other (k int PRIMARY KEY)");
  withoutRoom(node.machine);
  expect((await Promise.allSettled([create()]))[0].reason.message).toMatch(/disk is full|ENOSPC/);
  expect(await selectNumbers(node)).toEqual([]);
  node.machine.files.capacityBytes = Infinity;
  await node.simulation.advance(5000);
  await create();
  node.crash();
  await node.restart();
  expect((await node.query("SELECT * FROM ks.other")).rows).toEqual([]);
});

test.each([0, 300, 3000, 9000])(
  "with %d bytes to spare, flush, compaction and the log give back what they took, and lose nothing",
  async (spareBytes) => {
    const rig = await started({ ...roomy, memoryBytes: 64 << 10, commitLogSegmentBytes: 16 << 10 });
    const write = async (numbers) => {
      const outcomes = await rig.run(Promise.allSettled(numbers.map((number) => writeRow(rig, number))));
      return numbers.filter((_, index) => outcomes[index].status === "fulfilled");
    };
    const acknowledged = await write(range(0, 400));
    await settle(rig);
    withoutRoom(rig.machine, spareBytes);
    const before = rig.files(".sst");
    expect((await failureOf(rig, rig.compact())).code).toBe("ENOSPC");
    expect(rig.files(".sst")).toEqual(before);
    for (const round of range(4, 20)) acknowledged.push(...(await write(range(round * 100, round * 100 + 100))));
    expect(acknowledged.length).toBeLessThan(2000);
    expect(await rig.run(readNumbers(rig))).toEqual(expect.arrayContaining(acknowledged));

    rig.machine.files.capacityBytes = Infinity;
    await settle(rig);
    expect(await write(range(2000, 2400))).toHaveLength(400);
    rig.machine.crash();
    await rig.run(rig.start());
    expect(await rig.run(readNumbers(rig))).toEqual(expect.arrayContaining([...acknowledged, ...range(2000, 2400)]));
  },
);
