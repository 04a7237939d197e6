import { expect, test } from "bun:test";
import { insert, nodeWithTable, selectNumbers } from "../../support/storage/filled-node.ts";
import { range, readNumbers, writeRow } from "../../support/storage/numbered-rows.ts";
import { failureOf, flushed, maintenanceOf, started } from "../../support/storage/scenes.ts";

/** Rows 0 to 199 are in a file that gets harmed, and rows 200 to 209 in a sound one. */
async function damaged(harm) {
  const rig = await started();
  await flushed(rig, ...range(0, 200).map((number) => writeRow(rig, number)));
  await flushed(rig, ...range(200, 210).map((number) => writeRow(rig, number)));
  await rig.run(rig.stop());
  const [path] = rig.files(".sst");
  harm(rig.machine.files, path);
  await rig.run(rig.start());
  const scrub = async (action) => {
    expect(await rig.run(maintenanceOf(rig).scrub(undefined, action))).toEqual([expect.stringContaining(path)]);
    rig.machine.crash();
    await rig.run(rig.start());
  };
  return { rig, path, scrub, quarantined: () => rig.files(".sst").filter((each) => each.includes("/quarantine/")) };
}

const inFirstBlock = (files, path) => files.damage(path, 10);

test("a report changes nothing", async () => {
  const { rig, path, scrub, quarantined } = await damaged(inFirstBlock);
  await scrub("report");
  expect(quarantined()).toEqual([]);
  expect((await failureOf(rig, readNumbers(rig))).message).toContain(path);
});

test.each([
  ["a damaged block", inFirstBlock, 1],
  ["a damaged footer", (files, path) => files.damage(path, -3), 1],
  ["no existence", (files, path) => files.remove(path), 0],
])("quarantine sets aside a file with %s, and the tablet serves the rest", async (_, harm, keptCount) => {
  const { rig, path, scrub, quarantined } = await damaged(harm);
  expect((await failureOf(rig, readNumbers(rig))).message).toContain(path);
  await scrub("quarantine");
  expect(quarantined()).toHaveLength(keptCount);
  expect(await rig.run(readNumbers(rig))).toEqual(range(200, 210));
});

test("salvage loses only the damaged block", async () => {
  const { rig, scrub, quarantined } = await damaged(inFirstBlock);
  await scrub("salvage");
  expect(quarantined()).toHaveLength(1);
  expect((await rig.run(readNumbers(rig))).length).toBeWithin(200, 210);
  expect(await rig.run(maintenanceOf(rig).scrub(undefined, "report"))).toEqual([]);
});

test("wherever the damage is, salvage stretches no tombstone over other rows", async () => {
  const node = await nodeWithTable();
  await node.query(
    "ALTER TABLE ks.t WITH compression = {'sstable_compression': 'LZ4Compressor', 'chunk_length_in_kb': 1}",
  );
  const { files } = node.machine;
  const sstables = () => files.paths().filter((path) => path.endsWith(".sst"));
  const isDeleted = (number) => number % 40 < 20;
  for (const number of range(0, 120)) if (!isDeleted(number)) await insert(node, number, { partition: 0 });
  await node.flush();
  for (const start of [0, 40, 80])
    await node.query(`DELETE FROM ks.t WHERE p = 0 AND c >= ${start} AND c < ${start + 20}`);
  // These fill the blocks between the bounds of each tombstone.
  for (const number of range(0, 120)) if (isDeleted(number)) await insert(node, number, { partition: 0 });
  await node.stop();
  const path = sstables()[1];
  const intact = new Map(files.paths().map((each) => [each, files.read(each)]));
  for (let position = 0; position < intact.get(path).length; position += 500) {
    for (const [each, bytes] of intact) files.write(each, bytes);
    files.damage(path, position);
    await node.restart();
    expect(await node.run(node.shards[0].parts.storage.maintenance.scrub(undefined, "salvage"))).toHaveLength(1);
    const numbers = await selectNumbers(node);
    expect(numbers.filter((number) => !isDeleted(number))).toHaveLength(60);
    await node.stop();
    for (const each of files.paths()) files.remove(each);
  }
});
