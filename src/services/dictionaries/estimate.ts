/** What each codec and block size would make of a table's data. */
import type { Table } from "../../model/schema/table.ts";
import { compressionOf, dictionaryCodecs } from "../../storage/compression/compressors.ts";
import type { Trials } from "../../storage/compression/trials.ts";

const chunkKilobytes = [1, 4, 16, 64];
const trainingBlockBytes = 4096;

/** Stretches of neighbouring blocks, long enough to be cut into the largest chunks. */
export const estimateShape = { count: 64, leastBytes: 64 << 10, mostBytes: 64 << 10 };

export interface RatioEstimate {
  readonly sstable_compression: string;
  readonly chunk_length_in_kb: number;
  /** Only Zstd has levels. */
  readonly level: number;
  /** `past` is the table's current dictionary, and `future` one trained now. */
  readonly dict: "none" | "past" | "future";
  /** Compressed bytes over plain ones. */
  readonly ratio: number;
}

/** A quarter of the samples is measured, and only the rest trains the fresh dictionary. */
export async function estimateRatios(
  trials: Trials,
  table: Table,
  samples: readonly Uint8Array[],
  current: Uint8Array | undefined,
): Promise<RatioEstimate[]> {
  const heldOut = samples.slice(0, Math.ceil(samples.length / 4));
  const dictionaries = {
    none: undefined,
    past: current,
    future: await trials.train(cut(samples.slice(heldOut.length))),
  };
  const variants = [
    ...[...Object.values(dictionaryCodecs), "SnappyCompressor", "DeflateCompressor"].map(
      (name) => [name, "none"] as const,
    ),
    ...Object.keys(dictionaryCodecs).flatMap((name) =>
      (["none", "past", "future"] as const).map((dict) => [name, dict] as const),
    ),
  ];
  const zstdLevel = compressionOf(table.options, trainingBlockBytes).level;
  const estimates: RatioEstimate[] = [];
  for (const [compressor, dict] of variants) {
    const level = compressor.startsWith("Zstd") ? zstdLevel : 1;
    for (const kilobytes of chunkKilobytes) {
      const ratio = await trials.ratioOf(
        heldOut,
        { compressor, level, blockBytes: kilobytes << 10 },
        dictionaries[dict],
      );
      estimates.push({ sstable_compression: compressor, chunk_length_in_kb: kilobytes, level, dict, ratio });
    }
  }
  return estimates;
}

function cut(samples: readonly Uint8Array[]): Uint8Array[] {
  return samples.flatMap((sample) =>
    Array.from({ length: Math.ceil(sample.length / trainingBlockBytes) }, (_, index) =>
      sample.subarray(index * trainingBlockBytes, (index + 1) * trainingBlockBytes),
    ),
  );
}
