/** Dictionaries in SSTables. */
import { describe, expect, test } from "bun:test";
import { dictionaryCompressors, retrain } from "../../support/storage/dictionaries.ts";
import { range, readNumbers, writeRow } from "../../support/storage/numbered-rows.ts";
import { failureOf, flushed, maintenanceOf, roomy, settle, started } from "../../support/storage/scenes.ts";

const rowCount = 3000;
const filesOf = (rig) => maintenanceOf(rig).describeFiles(undefined);
const heldBy = (rig) => rig.shards[0].storage.dictionaries.heldCount;
const upgrade = (rig) => rig.run(maintenanceOf(rig).upgrade(undefined, true));
const flushRows = (rig, from, to) => flushed(rig, ...range(from, to).map((number) => writeRow(rig, number)));

describe.each(dictionaryCompressors)("%s", (sstable_compression) => {
  async function trained() {
    const rig = await started({ ...roomy, tabletCount: 2 }, { compression: { sstable_compression } });
    await flushRows(rig, 0, rowCount);
    await rig.run(retrain(rig, 8));
    return rig;
  }

  test("upgrade rewrites just the files whose dictionary is outdated, and the shard holds each one once", async () => {
    const rig = await trained();
    const before = filesOf(rig);
    expect(heldBy(rig)).toBe(0);
    await upgrade(rig);
    const after = filesOf(rig);
    expect(after.map(({ bytes }, index) => bytes < before[index].bytes)).toEqual([true, true]);
    expect(heldBy(rig)).toBe(1);
    await upgrade(rig);
    expect(filesOf(rig)).toEqual(after);

    await rig.run(retrain(rig, 9));
    await flushRows(rig, rowCount, 2 * rowCount);
    expect(heldBy(rig)).toBe(2);
    rig.machine.crash();
    await rig.run(rig.start());
    expect(await rig.run(readNumbers(rig))).toEqual(range(0, 2 * rowCount));
    await upgrade(rig);
    expect(heldBy(rig)).toBe(1);
    rig.change({ kind: "drop-table", keyspace: "ks", name: "t" });
    await settle(rig);
    expect(heldBy(rig)).toBe(0);
  });

  test("a file too small to gain goes without the dictionary, and counts as current", async () => {
    const rig = await trained();
    rig.change({ kind: "truncate-table", keyspace: "ks", name: "t" });
    await flushRows(rig, 0, 6);
    await settle(rig);
    const files = filesOf(rig);
    expect(files.map(({ properties }) => properties.dictionaryBytes)).toEqual([undefined, undefined]);
    expect(rig.files(".sst")).toHaveLength(2);
    expect(heldBy(rig)).toBe(0);
    await upgrade(rig);
    expect(filesOf(rig)).toEqual(files);
    expect(await rig.run(readNumbers(rig))).toEqual(range(0, 6));
  });

  test("a flipped bit in a file's dictionary is named by scrub and at a start, and nothing is served", async () => {
    const rig = await trained();
    await upgrade(rig);
    const { path, properties } = filesOf(rig)[0];
    const flip = async () => {
      const [file, byte] = [await rig.machine.env.disk.open(path, "update"), new Uint8Array(1)];
      await file.read(byte, properties.contentBytes - 20);
      await file.write(Uint8Array.of(byte[0] ^ 1), properties.contentBytes - 20);
      await file.close();
    };
    await rig.run(flip());
    expect(await rig.run(maintenanceOf(rig).scrub(undefined, "report"))).toEqual([expect.stringContaining(path)]);
    await rig.run(rig.stop());
    await rig.run(rig.start());
    const { message } = await failureOf(rig, readNumbers(rig));
    expect(message).toContain(`${path} is damaged: its dictionary fails its checksum`);
  });
});
