/** A dictionary in use by a file being written. It finds out whether the file is the smaller for carrying it. */
import type { StorageContext } from "../context.ts";
import type { BlockCompressor, HeldCompressor } from "./block-compressor.ts";
import { type Compression, loadCompressor } from "./compressors.ts";
import { Lz4Compressor } from "./lz4.ts";

/** In a file this many times its size, a dictionary costs too little to go on comparing for. */
const maxComparedMultiple = 64;

export class DictionaryUse {
  readonly dictionary: Uint8Array;
  readonly #compressor: HeldCompressor;
  readonly #plain: BlockCompressor;
  #savedBytes = 0;
  #comparedBytes = 0;

  constructor({ engine, dictionaries }: StorageContext, compression: Compression, dictionary: Uint8Array) {
    this.dictionary = dictionary;
    this.#plain = loadCompressor(compression) ?? new Lz4Compressor(engine);
    this.#compressor = dictionaries.acquire(compression, dictionary);
  }

  /** Once true, it stays so. */
  get isWorthwhile(): boolean {
    const { length } = this.dictionary;
    return this.#savedBytes > length || this.#comparedBytes > maxComparedMultiple * length;
  }

  /** Until the dictionary has paid for itself, each block is also compressed without it. */
  compress(source: Uint8Array, target: Uint8Array): number {
    if (this.isWorthwhile) return this.#compressor.compress(source, target);
    const without = this.#plain.compress(source, target) || source.length;
    const length = this.#compressor.compress(source, target);
    this.#savedBytes += without - (length || source.length);
    this.#comparedBytes += without;
    return length;
  }

  release(): void {
    this.#compressor.release();
  }
}
