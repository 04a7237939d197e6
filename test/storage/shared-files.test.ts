/** Files that come from elsewhere and are shared under bounds, and the rewrites that an operator can ask for. */
import { expect, test } from "bun:test";
import { maxToken, minToken } from "../../src/model/cluster/tablet-map.ts";
import { deleteRow, range, readNumbers, writeRow } from "../support/storage/numbered-rows.ts";
import { failureOf, flushed, maintenanceOf, passGrace, roomy, settle, started } from "../support/storage/scenes.ts";

const everything = { firstToken: String(minToken), lastToken: String(maxToken) };
const filesOf = (rig) => maintenanceOf(rig).describeFiles();
const storedRows = (rig) => filesOf(rig).reduce((sum, { properties }) => sum + properties.entryCount, 0);

/** A rig of four tablets that compacts only when asked, beside outside files of a hundred rows each. */
async function withOutsideFiles(count) {
  const source = await started(roomy, { compaction: { class: "NullCompactionStrategy" } });
  for (const index of range(0, count)) {
    await flushed(source, ...range(index * 100, index * 100 + 100).map((number) => writeRow(source, number)));
  }
  const rig = await started({ ...roomy, tabletCount: 4 });
  maintenanceOf(rig).setAutoCompaction(rig.table, false);
  const outside = source.files(".sst").map((path, index) => {
    rig.machine.files.write(`/outside/${index}`, source.machine.files.read(path));
    return { path: `/outside/${index}`, ...everything };
  });
  return { rig, outside, adopt: (files) => maintenanceOf(rig).adoptFiles(rig.table.storageId, files, []) };
}

test("each tablet shows only its part of a shared file, until cleanup gives it a file of its own", async () => {
  const { rig, outside, adopt } = await withOutsideFiles(1);
  await rig.run(adopt(outside));
  rig.machine.crash();
  await rig.run(rig.start());
  expect(await rig.run(readNumbers(rig))).toEqual(range(0, 100));
  await rig.run(maintenanceOf(rig).cleanUp());
  expect(storedRows(rig)).toBe(100);
  const cleaned = rig.files(".sst");
  await rig.run(maintenanceOf(rig).cleanUp());
  expect(rig.files(".sst")).toEqual(cleaned);
  expect(await rig.run(readNumbers(rig))).toEqual(range(0, 100));
});

test("bounds travel with a file, so rows that were deleted beyond them do not return", async () => {
  const { rig, outside, adopt } = await withOutsideFiles(1);
  await rig.run(adopt([{ ...outside[0], lastToken: "-1" }]));
  const shown = await rig.run(readNumbers(rig));
  expect(shown.length).toBeWithin(30, 70);
  rig.machine.files.makeDirectory("/linked");
  const linked = await rig.run(maintenanceOf(rig).linkFiles(rig.table.storageId, "/linked"));

  const whole = await started();
  for (const { name } of linked) whole.machine.files.write(`/in/${name}`, rig.machine.files.read(`/linked/${name}`));
  const files = linked.map((file) => ({ ...file, path: `/in/${file.name}` }));
  await whole.run(maintenanceOf(whole).adoptFiles(whole.table.storageId, files, []));
  expect(await whole.run(readNumbers(whole))).toEqual(shown);
  await whole.run(whole.compact());
  expect(await whole.run(readNumbers(whole))).toEqual(shown);
});

test("rows deleted from a shared file stay deleted after their tombstones are purged", async () => {
  const { rig, outside, adopt } = await withOutsideFiles(1);
  await rig.run(adopt(outside));
  await flushed(rig, ...range(0, 50).map((number) => deleteRow(rig, number)));
  passGrace(rig);
  await rig.run(rig.compact());
  expect(storedRows(rig)).toBe(50);
  expect(await rig.run(readNumbers(rig))).toEqual(range(50, 100));
});

test("reshaping merges the arrivals of each tablet, and leaves its own files alone", async () => {
  const { rig, outside, adopt } = await withOutsideFiles(3);
  await flushed(rig, writeRow(rig, 300));
  const [own] = rig.files(".sst");
  await rig.run(adopt(outside));
  expect(await rig.run(maintenanceOf(rig).reshape())).toBe(true);
  expect(filesOf(rig).map(({ offStrategy }) => offStrategy)).toEqual(Array(5).fill(undefined));
  expect(rig.files(".sst")).toContain(own);
  expect(await rig.run(maintenanceOf(rig).reshape())).toBe(false);
  expect(await rig.run(readNumbers(rig))).toEqual(range(0, 301));
});

test("loading files fails if the table is truncated meanwhile", async () => {
  const { rig, outside } = await withOutsideFiles(1);
  rig.machine.fault = ({ kind, path }) => {
    if (kind !== "open" || !/1-3\/.*sst$/.test(path)) return;
    rig.machine.fault = undefined;
    rig.change({ kind: "truncate-table", keyspace: "ks", name: "t" });
  };
  const copying = maintenanceOf(rig).adoptFiles(rig.table.storageId, outside, [{ storedId: 99, id: 0 }]);
  expect((await failureOf(rig, copying)).message).toContain("truncated");
});

test("an upgrade rewrites the files that would come out differently now", async () => {
  const rig = await started();
  await flushed(rig, writeRow(rig, 0));
  const options = { ...rig.table.options, compression: { sstable_compression: "DeflateCompressor" } };
  rig.change({ kind: "alter-table", table: { ...rig.table.definition, options } });
  await flushed(rig, writeRow(rig, 1));
  const [, current] = rig.files(".sst");
  await rig.run(maintenanceOf(rig).upgrade(undefined, true));
  await settle(rig);
  expect(filesOf(rig).map(({ properties }) => properties.compression.compressor)).toEqual(
    Array(2).fill("DeflateCompressor"),
  );
  expect(rig.files(".sst")).toContain(current);
  expect(await rig.run(readNumbers(rig))).toEqual([0, 1]);
});
