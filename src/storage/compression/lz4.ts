/** The engine's LZ4 as a `BlockCompressor`, with or without a dictionary. */
import { spanOf } from "../../model/byte-span.ts";
import { assert } from "../../model/errors.ts";
import type { Engine } from "../engine/engine.ts";
import type { Address } from "../engine/exports.ts";
import type { HeldCompressor } from "./block-compressor.ts";

/** As in `wasm/memory/bytes.ts`. */
const slackBytes = 16;

export class Lz4Compressor implements HeldCompressor {
  readonly #engine: Engine;
  readonly #dictionary: Address | undefined;

  constructor(engine: Engine, dictionary?: Uint8Array) {
    const { wasm, heap } = engine;
    this.#engine = engine;
    this.#dictionary = dictionary && wasm.createLz4Dictionary(heap.addressOf(spanOf(dictionary)), dictionary.length);
  }

  compress(source: Uint8Array, target: Uint8Array): number {
    const { wasm, heap } = this.#engine;
    const start = this.#isInEngine(source) ? source.byteOffset : heap.addressOf(spanOf(source));
    const output = wasm.allocate(wasm.lz4Bound(source.length) + slackBytes);
    const length = this.#dictionary
      ? wasm.lz4CompressWith(this.#dictionary, start, source.length, output)
      : wasm.lz4Compress(start, source.length, output);
    if (length <= target.length) target.set(heap.view(output, length));
    wasm.release(output);
    return length <= target.length ? length : 0;
  }

  /** In place, so both must be the engine's own, and the target must have slack. */
  decompress(source: Uint8Array, target: Uint8Array): boolean {
    const { wasm } = this.#engine;
    assert(this.#isInEngine(source) && this.#isInEngine(target), "only the engine asks for LZ4 to be decompressed");
    const block = [source.byteOffset, source.length, target.byteOffset, target.length] as const;
    return Boolean(
      this.#dictionary ? wasm.lz4DecompressWith(this.#dictionary, ...block) : wasm.lz4Decompress(...block),
    );
  }

  release(): void {
    if (this.#dictionary) this.#engine.wasm.destroyLz4Dictionary(this.#dictionary);
  }

  #isInEngine(bytes: Uint8Array): boolean {
    return bytes.buffer === this.#engine.heap.bytes.buffer;
  }
}
