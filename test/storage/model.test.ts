/**
 * Tuning never changes answers. One random workload runs under every strategy, codec, block size and shard count, with
 * crashes and I/O errors, and each run must answer as the plain model does. `MODEL_SEEDS` runs more workloads, from
 * `MODEL_FIRST_SEED` on.
 */
import { expect, test } from "bun:test";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { codecsWithStoredDictionary, dictionaryCompressors, retrain } from "../support/storage/dictionaries.ts";
import { range } from "../support/storage/numbered-rows.ts";
import { StorageRig } from "../support/storage/rig.ts";
import { RandomWorkload, workloadTable } from "./random-workload.ts";
import { UnreliableHost } from "./unreliable-host.ts";

const compressors = [
  "LZ4Compressor",
  "ZstdCompressor",
  "SnappyCompressor",
  "DeflateCompressor",
  "",
  ...dictionaryCompressors,
];
const strategies = [
  { class: "SizeTieredCompactionStrategy", tombstone_compaction_interval: "1" },
  { class: "LeveledCompactionStrategy", sstable_size_in_mb: "0.002", fanout_size: "2" },
  { class: "TimeWindowCompactionStrategy", compaction_window_unit: "MINUTES", compaction_window_size: "0.00002" },
];
const blockSizes = [128, 256, 1024, 4096];
/** Partitions, and the spread of the rows in each. */
const shapes = [
  [1, 60],
  [5, 8],
  [150, 1],
];
const provenCodecs = new Set();
const stepCount = 70;

const cycle = (choices, turn) => choices[turn % choices.length];

/** Any five consecutive tunings hold every strategy and block size, and any seven every codec. */
function rigFor(tuning, random) {
  const compressor = cycle(compressors, tuning);
  const table = workloadTable({
    compaction: cycle(strategies, tuning),
    compression: compressor ? { sstable_compression: compressor } : {},
    bloom_filter_fp_chance: random.pick([0.01, 0.5]),
  });
  return new StorageRig(tuning, table, {
    tabletCount: random.pick([1, 1, 4]),
    blockBytes: cycle(blockSizes, tuning),
    memoryBytes: random.pick([32 << 10, 256 << 10, 8 << 20]),
    commitLogTotalBytes: random.pick([16 << 10, 1 << 20]),
  });
}

/** The seed decides all that is written and asked, and the tuning all else. */
async function run(seed, tuning, trouble) {
  const [script, chance] = [new SeededRandom(seed), new SeededRandom(-1 - tuning)];
  const rig = rigFor(tuning, chance);
  rig.machine.isWallClockStopped = true;
  const host = new UnreliableHost(rig, chance, chance.between(1, 3), trouble);
  const workload = new RandomWorkload(rig, script, ...cycle(shapes, seed), (command) => host.read(command));
  const takesDictionary = dictionaryCompressors.includes(cycle(compressors, tuning));
  const step = async () => {
    await host.write(range(0, script.between(1, 20)).map(() => workload.nextMutation()));
    if (script.chance(0.2)) workload.passTime(script.pick([1, 2, 5, 120]));
    if (chance.chance(0.2)) await host.try(() => rig.flush());
    if (takesDictionary && chance.chance(0.2))
      await host.try(() => retrain(rig, 6, chance.pick([16, 32, 64, Infinity])));
    if (chance.chance(0.03)) await host.try(() => rig.compact());
    for (const codec of codecsWithStoredDictionary(rig)) provenCodecs.add(codec);
    if (chance.chance(0.04)) await host.restart();
    for (const _ of range(0, 2)) await workload.checkPartition();
    if (script.chance(0.2)) await workload.checkScan();
  };
  await rig.run(host.start());
  for (const _ of range(0, stepCount)) await rig.run(step());
  expect(workload.rowsCompared).toBeGreaterThan(30);
  const complaints = rig.machine.logged.filter(({ level }) => level === "warn" || level === "error");
  expect(complaints.filter(({ message }) => trouble === 0 || !/EIO|ENOSPC|disk is full/.test(message))).toEqual([]);
  if (trouble === 0) {
    await rig.run(rig.stop());
    expect(rig.machine.env.disk.openFiles.size).toBe(0);
  }
  return { digest: workload.digest, faultCount: host.faultCount };
}

const firstSeed = Number(process.env.MODEL_FIRST_SEED ?? 0);

test.each(range(firstSeed, firstSeed + Number(process.env.MODEL_SEEDS ?? 3)))(
  "workload %d gives the model's answers under every tuning",
  async (seed) => {
    const runs = [];
    for (const index of range(0, 5)) runs.push(await run(seed, 5 * seed + index, index === seed % 4 ? 0 : 0.3));
    expect(runs.map(({ digest }) => digest)).toEqual(runs.map(() => runs[0].digest));
    expect(runs.filter(({ faultCount }) => faultCount > 0)).toHaveLength(4);
  },
  120_000,
);

// Tiny files mostly go without a dictionary, so a single chosen workload may have none.
test.skipIf("MODEL_SEEDS" in process.env)("some of those files carried a dictionary, under each codec", () => {
  expect(provenCodecs).toEqual(new Set(dictionaryCompressors));
});
