/** What dictionaries do to the size of a node's files, and how Messina's trainer compares with `zstd --train`. */
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dictionaryCodecs } from "../../src/storage/compression/compressors.ts";
import { trainDictionary } from "../../src/storage/compression/trainer.ts";
import { Zstd } from "../../src/storage/compression/zstd.ts";
import { Engine } from "../../src/storage/engine/engine.ts";
import { Connection } from "../load/connection.ts";
import { createKeyspace } from "../load/data-set.ts";
import { operate } from "../load/operator.ts";
import { MessinaServer } from "../peers/messina.ts";
import { Chance } from "../rows/chance.ts";
import { jsonEvents, logLines, type RowKind } from "../rows/row-kinds.ts";
import { type Figure, scaled, single, type Workload } from "../workload.ts";

const rowCount = 150_000;
const rowsPerBatch = 50;
const blockBytes = 4096;
const trainingBlocks = 1024;
const zstdLevel = 3;

export const compression: Workload = {
  name: "compression",
  title: "File sizes with and without dictionaries, in 4 KiB blocks; needs the `zstd` command",
  async measure(contender, scale) {
    if (contender.name !== "Messina") return [];
    const figures: Figure[] = [];
    for (const kind of [jsonEvents, logLines]) {
      const own = await measureKind(kind, scaled(rowCount, scale));
      figures.push(...own.map((figure) => ({ ...figure, label: `${kind.label}: ${figure.label}` })));
    }
    return figures;
  },
};

async function measureKind(kind: RowKind, count: number): Promise<Figure[]> {
  await using server = await MessinaServer.start({ sync: "periodic", shards: 2, memoryMegabytes: 1024 });
  using connection = await Connection.open(server);
  const rewriteWith = async (compressor: string) => {
    await connection.query(
      `ALTER TABLE bench.${kind.table} WITH compression = {'sstable_compression': '${compressor}'}`,
    );
    await operate(server, "keyspace_compaction/bench");
    return filesOf(server).reduce((sum, path) => sum + statSync(path).size, 0) / 2 ** 20;
  };
  await load(connection, kind, count);
  const figures = [single("uncompressed", "MiB", await rewriteWith(""))];
  const trainers = compareTrainers(blocksOf(server), join(server.directory, "samples"));
  await operate(server, `retrain_dict?keyspace=bench&cf=${kind.table}`);
  for (const [withDictionary, without] of Object.entries(dictionaryCodecs)) {
    const [before, after] = [await rewriteWith(without), await rewriteWith(withDictionary)];
    figures.push(single(without, "MiB", before), single(withDictionary, "MiB", after));
    figures.push(single(`${withDictionary} saves (target: 25% or more)`, "%", 100 * (1 - after / before)));
  }
  return [...figures, ...trainers];
}

async function load(connection: Connection, kind: RowKind, count: number): Promise<void> {
  const chance = new Chance(2 ** 30);
  let timeMs = Date.UTC(2025, 0, 1);
  const insert = () => {
    timeMs += 1 + chance.skewed(100);
    const stamp = 1000 * timeMs + chance.below(1000);
    return `INSERT INTO bench.${kind.table} (${kind.columns}) VALUES (${kind.values(chance, timeMs)}) USING TIMESTAMP ${stamp};`;
  };
  await connection.query(createKeyspace("bench"));
  await connection.query(`CREATE TABLE bench.${kind.table} (${kind.definition})`);
  for (let loaded = 0; loaded < count; loaded += rowsPerBatch) {
    await connection.query(
      `BEGIN UNLOGGED BATCH ${Array.from({ length: rowsPerBatch }, insert).join(" ")} APPLY BATCH`,
    );
  }
}

/** Both train on the same blocks, to the same size, and are measured on all the other blocks by the node's codec. */
function compareTrainers(blocks: Uint8Array[], directory: string): Figure[] {
  const stride = Math.max(2, Math.floor(blocks.length / trainingBlocks));
  const training = blocks.filter((_, index) => index % stride === 0).slice(0, trainingBlocks);
  const heldOut = blocks.filter((_, index) => index % stride !== 0);
  const ours = trainOurs(training);
  const theirs = trainTheirs(training, ours.length, directory);
  const [ourSize, theirSize] = [sizeWith(ours, heldOut), sizeWith(theirs, heldOut)];
  return [
    single("dictionary bytes", "count", ours.length),
    single("held-out blocks with our dictionary", "MiB", ourSize / 2 ** 20),
    single("held-out blocks with that of `zstd --train`", "MiB", theirSize / 2 ** 20),
    single("ours is larger by (target: 5% or less)", "%", 100 * (ourSize / theirSize - 1)),
  ];
}

function trainOurs(samples: Uint8Array[]): Uint8Array {
  const module = new WebAssembly.Module(readFileSync(join(import.meta.dir, "../../build/engine.wasm")));
  const training = trainDictionary(new Engine(module, 16 << 20), samples);
  let step = training.next();
  while (!step.done) step = training.next();
  if (!step.value) throw new Error("The trainer found no dictionary");
  return step.value;
}

/** With the same short id as ours, since every frame repeats it. */
function trainTheirs(samples: Uint8Array[], bytes: number, directory: string): Uint8Array {
  const output = `${directory}.dictionary`;
  mkdirSync(directory);
  for (const [index, sample] of samples.entries()) writeFileSync(join(directory, String(index)), sample);
  const run = Bun.spawnSync(["zstd", "--train", "-r", directory, `--maxdict=${bytes}`, "--dictID=1", "-o", output]);
  if (!run.success) throw new Error(`zstd --train failed: ${run.stderr}`);
  return readFileSync(output);
}

function sizeWith(dictionary: Uint8Array, blocks: Uint8Array[]): number {
  const compressor = new Zstd().load(dictionary).atLevel(zstdLevel);
  const target = new Uint8Array(blockBytes);
  return blocks.reduce((sum, block) => sum + (compressor.compress(block, target) || block.length), 0);
}

/** Of files that are not compressed. */
function blocksOf(server: MessinaServer): Uint8Array[] {
  const all = Buffer.concat(filesOf(server).map((path) => readFileSync(path)));
  const count = Math.floor(all.length / blockBytes);
  return Array.from({ length: count }, (_, index) => all.subarray(index * blockBytes, (index + 1) * blockBytes));
}

function filesOf({ directory }: MessinaServer): string[] {
  return [...new Bun.Glob("data/**/*.sst").scanSync({ cwd: directory, absolute: true })].sort();
}
