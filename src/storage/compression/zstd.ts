/**
 * Zstd with dictionaries, by the binary of `@bokuweb/zstd-wasm`. The package's own entry point keeps one instance for
 * the whole thread, reads its file by a path that a bundle does not have, and copies the dictionary in at every call.
 */
import zstdBinary from "../../../node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm" with { type: "bytes" };
import { assert, overloaded } from "../../model/errors.ts";
import type { BlockCompressor } from "./block-compressor.ts";
import { plainZstd } from "./compressors.ts";

/** The names are minified, which is why the version is pinned. The package's `zstd.js` says which is which. */
interface ZstdExports {
  readonly f: WebAssembly.Memory;
  /** Runs the C constructors. */
  g(): void;
  /** ZSTD_isError */
  h(result: number): number;
  /** ZSTD_createCCtx and ZSTD_createDCtx */
  j(): number;
  n(): number;
  /** ZSTD_compress_usingDict and ZSTD_decompress_usingDict */
  l(context: number, ...buffersAndLevel: [...Buffers, level: number]): number;
  q(context: number, ...buffers: Buffers): number;
  /** malloc and free */
  s(length: number): number;
  t(address: number): void;
}

type Buffers = [target: number, capacity: number, source: number, length: number, dictionary: number, bytes: number];

/** A larger block, which only a huge row makes, goes without the dictionary: WASM memory never shrinks again. */
const maxBlockBytes = 256 << 10;
const wasmPageBytes = 64 << 10;

export interface ZstdDictionary {
  atLevel(level: number): BlockCompressor;
  release(): void;
}

export class Zstd {
  readonly #wasm: ZstdExports;
  readonly #compressing: number;
  readonly #decompressing: number;
  readonly #source: number;
  readonly #target: number;
  #bytes: Uint8Array;

  constructor() {
    const module = new WebAssembly.Module(zstdBinary);
    const abort = () => assert(false, "Zstd neither aborts nor sets timers");
    const imports = { a: abort, b: abort, c: abort, d: abort, e: (size: number) => this.#growTo(size) };
    this.#wasm = new WebAssembly.Instance(module, { a: imports }).exports as unknown as ZstdExports;
    this.#bytes = new Uint8Array(this.#wasm.f.buffer);
    this.#wasm.g();
    this.#compressing = this.#wasm.j();
    this.#decompressing = this.#wasm.n();
    this.#source = this.#allocate(maxBlockBytes);
    this.#target = this.#allocate(maxBlockBytes);
  }

  load(dictionary: Uint8Array): ZstdDictionary {
    const address = this.#allocate(dictionary.length);
    this.#bytes.set(dictionary, address);
    const { length } = dictionary;
    return { atLevel: (level) => this.#compressorOf(address, length, level), release: () => this.#wasm.t(address) };
  }

  #compressorOf(dictionary: number, dictionaryBytes: number, level: number): BlockCompressor {
    const plain = plainZstd(level);
    const run = (source: Uint8Array, target: Uint8Array, call: (buffers: Buffers) => number) => {
      const capacity = Math.min(target.length, maxBlockBytes);
      this.#bytes.set(source, this.#source);
      const length = call([this.#target, capacity, this.#source, source.length, dictionary, dictionaryBytes]);
      if (this.#wasm.h(length)) return 0;
      target.set(this.#bytes.subarray(this.#target, this.#target + length));
      return length;
    };
    const compress = (buffers: Buffers) => this.#wasm.l(this.#compressing, ...buffers, Math.max(1, level));
    const decompress = (buffers: Buffers) => this.#wasm.q(this.#decompressing, ...buffers);
    return {
      compress: (source, target) =>
        source.length > maxBlockBytes ? plain.compress(source, target) : run(source, target, compress),
      decompress: (source, target) =>
        target.length > maxBlockBytes
          ? plain.decompress(source, target)
          : source.length <= maxBlockBytes && run(source, target, decompress) === target.length,
    };
  }

  #allocate(length: number): number {
    const address = this.#wasm.s(length);
    if (address === 0) throw overloaded("The shard has no memory left for a Zstd dictionary");
    return address;
  }

  #growTo(size: number): boolean {
    this.#wasm.f.grow(Math.ceil((size - this.#bytes.length) / wasmPageBytes));
    this.#bytes = new Uint8Array(this.#wasm.f.buffer);
    return true;
  }
}
