/** A flipped bit in any file of a node is named, or does no harm. `FLIPS_PER_FILE` tries more places. */
import { expect, test } from "bun:test";
import { basename } from "node:path";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { SimulatedNode } from "../support/simulated-node.ts";
import { insert, nodeWithTable, selectNumbers } from "../support/storage/filled-node.ts";
import { range, readNumbers, writeRows } from "../support/storage/numbered-rows.ts";
import { failureOf, maintenanceOf, started } from "../support/storage/scenes.ts";

const flipsPerFile = Number(process.env.FLIPS_PER_FILE ?? 8);
const rowCount = 60;

/** The files of a node that was killed with rows both in SSTables and in its commit log. */
async function filesOfKilledNode() {
  const node = await nodeWithTable();
  for (const number of range(0, rowCount)) {
    await insert(node, number);
    if (number === 50) await node.flush();
  }
  await node.simulation.advance(1000);
  node.kill();
  return new Map(node.machine.files.paths().map((path) => [path, node.machine.files.read(path)]));
}

function flipped(bytes, position, bit) {
  return bytes.with(position, bytes[position] ^ (1 << bit));
}

test("a flipped bit in any file of a node is named or harmless", async () => {
  const files = await filesOfKilledNode();
  const random = new SeededRandom(1);
  const named = new Set();
  for (const [path, bytes] of files) {
    const usedLength = bytes.findLastIndex((byte) => byte !== 0) + 1;
    for (const flip of range(0, Math.min(flipsPerFile, usedLength))) {
      const position = flip === 0 ? usedLength - 1 : random.between(0, usedLength - 1);
      const node = new SimulatedNode({ options: { smp: 1 } });
      for (const [each, content] of files) node.machine.files.write(each, content);
      node.machine.files.write(path, flipped(bytes, position, random.between(0, 7)));
      const [{ value, reason }] = await Promise.allSettled([node.restart().then(() => selectNumbers(node))]);
      if (reason) named.add(path);
      if (reason) expect(reason.message, `byte ${position}`).toContain(path);
      else expect(value, `${path}, byte ${position}`).toEqual(range(0, rowCount));
    }
  }
  expect([...named]).toEqual([...files.keys()].filter((path) => files.get(path).length > 0));
});

test("a flipped bit anywhere in an SSTable is found by scrub, and never served", async () => {
  const rig = await started({ blockBytes: 128 });
  await rig.run(writeRows(rig, 0, 12).then(() => rig.stop()));
  const [path] = rig.files(".sst");
  const intact = rig.machine.files.read(path);
  const stride = Math.ceil(intact.length / (20 * flipsPerFile));
  for (let position = intact.length - 1; position >= 0; position -= position > intact.length - 20 ? 1 : stride) {
    rig.machine.kill();
    rig.machine.files.write(path, flipped(intact, position, position % 8));
    await rig.run(rig.start());
    const [{ value, reason }] = await rig.run(Promise.allSettled([readNumbers(rig)]));
    if (reason) expect(reason.message).toContain(`${path} is damaged`);
    else expect(value).toEqual(range(0, 12));
    expect(await rig.run(maintenanceOf(rig).scrub(undefined, "report"))).toEqual([expect.stringContaining(path)]);
  }
});

function withNewerFooter(bytes) {
  const file = Buffer.from(bytes);
  const tail = file.subarray(-16 - file.readUInt32LE(file.length - 16));
  tail.writeUInt32LE(99, tail.length - 8);
  tail.writeUInt32LE(Bun.hash.crc32(Buffer.concat([tail.subarray(0, -12), tail.subarray(-8)])), tail.length - 12);
  return file;
}

function withNewerVersionField(bytes) {
  const json = Buffer.from(bytes.subarray(9))
    .toString()
    .replace(/"version":\d+/, '"version":99');
  return Buffer.from(`${Bun.hash.crc32(json).toString(16).padStart(8, "0")} ${json}`);
}

test.each([
  [".sst", withNewerFooter],
  ["manifest", withNewerVersionField],
])("a newer %s keeps the node from starting, and nothing is touched", async (suffix, renew) => {
  const rig = await started();
  await rig.run(writeRows(rig, 0, 5).then(() => rig.flush()));
  await rig.run(writeRows(rig, 5, 10));
  rig.machine.kill();
  const { files } = rig.machine;
  const [path] = rig.files(suffix);
  files.write(path, renew(files.read(path)));
  const contents = () => files.paths().map((each) => [each, Bun.hash(files.read(each))]);
  const before = contents();
  expect((await failureOf(rig, rig.start())).message).toContain(`${basename(path)} has format 99`);
  expect(contents()).toEqual(before);
});
