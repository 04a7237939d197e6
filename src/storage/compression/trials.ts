/** Trains dictionaries and tries codecs on samples, as background work of the shard. */
import { overloaded } from "../../model/errors.ts";
import type { StorageContext } from "../context.ts";
import type { BlockCompressor } from "./block-compressor.ts";
import { type Compression, loadCompressor, takesDictionary } from "./compressors.ts";
import { Lz4Compressor } from "./lz4.ts";
import { trainDictionary } from "./trainer.ts";

const sliceMs = 0.5;
/** For clocks that stand still within a turn. */
const maxStepsPerSlice = 64;

export class Trials {
  readonly #context: StorageContext;
  #isStopped = false;

  constructor(context: StorageContext) {
    this.#context = context;
  }

  /** Undefined if the samples have nothing in common. */
  train(samples: readonly Uint8Array[]): Promise<Uint8Array | undefined> {
    return this.#inSlices(trainDictionary(this.#context.engine, samples));
  }

  /** What is left of the samples, as a share of their size, once they are cut into blocks and compressed. */
  async ratioOf(samples: readonly Uint8Array[], compression: Compression, dictionary?: Uint8Array): Promise<number> {
    const { engine, dictionaries, pacer } = this.#context;
    const usesDictionary = dictionary && takesDictionary(compression.compressor);
    const held = usesDictionary ? await pacer.run(() => dictionaries.acquire(compression, dictionary)) : undefined;
    const compressor = held ?? loadCompressor(compression) ?? new Lz4Compressor(engine);
    return this.#inSlices(measure(samples, compressor, compression.blockBytes)).finally(() => held?.release());
  }

  /** Fails the work in progress. */
  stop(): void {
    this.#isStopped = true;
  }

  async #inSlices<Value>(work: Generator<void, Value>): Promise<Value> {
    for (;;) {
      const outcome = await this.#context.pacer.run(() => this.#runSlice(work));
      if (outcome.done) return outcome.value;
    }
  }

  #runSlice<Value>(work: Generator<void, Value>): IteratorResult<void, Value> {
    if (this.#isStopped) return work.throw(overloaded("The node is stopping"));
    const { clock } = this.#context.env;
    const endMs = clock.monotonicMs() + sliceMs;
    for (let steps = 1; ; steps++) {
      const outcome = work.next();
      if (outcome.done || steps === maxStepsPerSlice || clock.monotonicMs() >= endMs) return outcome;
    }
  }
}

function* measure(samples: readonly Uint8Array[], compressor: BlockCompressor, blockBytes: number) {
  const target = new Uint8Array(blockBytes);
  let [plainBytes, storedBytes] = [0, 0];
  for (const sample of samples) {
    for (let at = 0; at < sample.length; at += blockBytes) {
      const block = sample.subarray(at, at + blockBytes);
      plainBytes += block.length;
      storedBytes += compressor.compress(block, target.subarray(0, block.length)) || block.length;
      yield;
    }
  }
  return storedBytes / plainBytes;
}
