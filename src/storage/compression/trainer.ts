/** Runs the engine's dictionary trainer. */
import { copyOf } from "../../model/byte-span.ts";
import type { Engine } from "../engine/engine.ts";

/** Zstd digests its dictionary anew for every block it compresses, in a time that grows with this size. */
export const dictionaryBytes = 32 << 10;

/**
 * Yields after every short step. Gives a dictionary that both LZ4 and Zstd take, or undefined if the samples have
 * nothing in common. The engine holds a copy of the samples and 4 MiB more until the generator ends or is closed.
 */
export function* trainDictionary(
  { wasm, heap }: Engine,
  samples: readonly Uint8Array[],
): Generator<void, Uint8Array | undefined> {
  const sampleBytes = samples.reduce((sum, sample) => sum + sample.length, 0);
  const trainer = wasm.createTrainer(dictionaryBytes, sampleBytes);
  try {
    for (const sample of samples) {
      heap.bytes.set(sample, wasm.addTrainerSample(trainer, sample.length));
      yield;
    }
    while (wasm.stepTrainer(trainer)) yield;
    const output = heap.spanOf(heap.field(trainer, 0));
    return output.length > 0 ? copyOf(output) : undefined;
  } finally {
    wasm.destroyTrainer(trainer);
  }
}
