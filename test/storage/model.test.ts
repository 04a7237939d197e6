/** The engine against a plain model, through flushes, compactions and restarts. `MODEL_SEEDS` runs more seeds. */
import { expect, test } from "bun:test";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { range } from "../support/storage/numbered-rows.ts";
import { StorageRig } from "../support/storage/rig.ts";
import { RandomWorkload, workloadTable } from "./random-workload.ts";

const compressors = ["LZ4Compressor", "ZstdCompressor", "SnappyCompressor", "DeflateCompressor", ""];
const strategies = [
  { class: "SizeTieredCompactionStrategy", tombstone_compaction_interval: "1" },
  { class: "LeveledCompactionStrategy", sstable_size_in_mb: "0.002", fanout_size: "2" },
  { class: "TimeWindowCompactionStrategy", compaction_window_unit: "MINUTES", compaction_window_size: "0.00002" },
];

test.each(range(0, Number(process.env.MODEL_SEEDS ?? 8)))(
  "seed %d gives the model's answers",
  async (seed) => {
    const random = new SeededRandom(seed);
    // Neighbouring seeds differ in both, so that even a short run meets every strategy and codec.
    const compressor = compressors[seed % compressors.length];
    const table = workloadTable({
      compaction: strategies[seed % strategies.length],
      compression: compressor ? { sstable_compression: compressor } : {},
      bloom_filter_fp_chance: random.pick([0.01, 0.5]),
    });
    const rig = new StorageRig(seed, table, {
      tabletCount: random.pick([1, 1, 4]),
      blockBytes: random.pick([128, 256, 1024, 4096]),
      memoryBytes: random.pick([32 << 10, 256 << 10, 8 << 20]),
      commitLogTotalBytes: random.pick([16 << 10, 1 << 20]),
    });
    const workload = new RandomWorkload(
      rig,
      random,
      ...random.pick([
        [1, 60],
        [5, 8],
        [150, 1],
      ]),
    );
    const restart = async (end) => {
      await end();
      await rig.start(random.between(1, 3));
    };
    const step = async () => {
      await Promise.all(range(0, random.between(1, 20)).map(() => workload.write()));
      if (random.chance(0.15)) workload.passTime(random.pick([1, 2, 5, 120]));
      if (random.chance(0.15)) await rig.flush();
      if (random.chance(0.02)) await rig.compact();
      if (random.chance(0.03)) await restart(random.pick([() => rig.stop(), () => rig.machine.crash()]));
      for (const _ of range(0, 3)) await workload.checkPartition();
      if (random.chance(0.2)) await workload.checkScan();
    };
    await rig.run(rig.start(random.between(1, 3)));
    for (const _ of range(0, 100)) await rig.run(step());
    await rig.run(rig.stop());
    expect(workload.rowsCompared).toBeGreaterThan(100);
    expect(rig.machine.logged.filter(({ level }) => level !== "info")).toEqual([]);
  },
  60_000,
);
