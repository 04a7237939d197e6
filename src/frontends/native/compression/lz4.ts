/** LZ4 by the `lz4-wasm` module, called directly because its entry point needs a bundler. */

import lz4Binary from "lz4-wasm/lz4_wasm_bg.wasm" with { type: "bytes" };
import { readInt32, writeInt32 } from "../../../model/byte-span.ts";
import { assert, protocolError } from "../../../model/errors.ts";
import { type BlockCodec, type BodyCodec, checkPlainLength } from "./codec.ts";

/** Each function frees its input, and leaves the address and length of its output at `result`. */
interface Lz4Exports {
  readonly memory: WebAssembly.Memory;
  compress(result: number, input: number, length: number): void;
  decompress(result: number, input: number, length: number): void;
  __wbindgen_malloc(length: number): number;
  __wbindgen_free(address: number, length: number): void;
}

const lengthBytes = 4;
const resultBytes = 16;
const leastMatchBytes = 4;
/** WASM memory never shrinks, so an instance that a large frame has grown past this is dropped. */
const maxKeptMemoryBytes = 8 * 1024 * 1024;

export class Lz4 implements BodyCodec, BlockCodec {
  readonly #module = new WebAssembly.Module(lz4Binary as unknown as Uint8Array<ArrayBuffer>);
  #instance: Lz4Exports | undefined;

  compressBody(plain: Uint8Array): Uint8Array {
    const body = this.#run("compress", plain, undefined);
    // The module puts the length first too, in the other byte order.
    writeInt32(body, 0, plain.length);
    return body;
  }

  decompressBody(body: Uint8Array, maxBytes: number): Uint8Array {
    if (body.length < lengthBytes) throw damaged();
    const plainLength = readInt32(body, 0) >>> 0;
    checkPlainLength(plainLength, maxBytes);
    return this.decompressBlock(body.subarray(lengthBytes), plainLength);
  }

  compressBlock(plain: Uint8Array): Uint8Array {
    return this.#run("compress", plain, undefined).subarray(lengthBytes);
  }

  decompressBlock(block: Uint8Array, plainLength: number): Uint8Array {
    if (plainLengthOf(block) !== plainLength) throw damaged();
    return plainLength === 0 ? new Uint8Array(0) : this.#run("decompress", block, plainLength);
  }

  #run(operation: "compress" | "decompress", input: Uint8Array, plainLength: number | undefined): Uint8Array {
    const lz4 = this.#instance ?? this.#instantiate();
    // Kept again only if the call ends well.
    this.#instance = undefined;
    const prefixBytes = plainLength === undefined ? 0 : lengthBytes;
    const result = lz4.__wbindgen_malloc(resultBytes);
    const address = lz4.__wbindgen_malloc(prefixBytes + input.length);
    if (plainLength !== undefined) new DataView(lz4.memory.buffer).setUint32(address, plainLength, true);
    new Uint8Array(lz4.memory.buffer).set(input, address + prefixBytes);
    lz4[operation](result, address, prefixBytes + input.length);
    const [start, length] = new Uint32Array(lz4.memory.buffer, result, 2);
    assert(start !== undefined && length !== undefined, "LZ4 reports its output");
    const output = new Uint8Array(lz4.memory.buffer, start, length).slice();
    lz4.__wbindgen_free(start, length);
    lz4.__wbindgen_free(result, resultBytes);
    if (lz4.memory.buffer.byteLength <= maxKeptMemoryBytes) this.#instance = lz4;
    return output;
  }

  #instantiate(): Lz4Exports {
    // The module makes a string only to word an error.
    const imports = { "./lz4_wasm_bg.js": { __wbindgen_string_new: throwDamaged } };
    return new WebAssembly.Instance(this.#module, imports).exports as unknown as Lz4Exports;
  }
}

/**
 * Walks a block without producing it; -1 if it is damaged. The module allocates whatever length it is told, and takes
 * a match at distance 0, which would copy what an earlier frame left in its memory.
 */
function plainLengthOf(block: Uint8Array): number {
  let at = 0;
  let produced = 0;
  const extended = (nibble: number) => {
    let length = nibble;
    for (let more = nibble === 15; more; at++) {
      length += block[at] ?? 0;
      more = block[at] === 255;
    }
    return length;
  };
  while (at < block.length) {
    const token = block[at++] as number;
    const literals = extended(token >>> 4);
    at += literals;
    produced += literals;
    if (at >= block.length) break;
    const distance = (block[at++] as number) | ((block[at++] ?? 0) << 8);
    if (distance === 0 || distance > produced) return -1;
    produced += leastMatchBytes + extended(token & 15);
  }
  return at === block.length ? produced : -1;
}

function damaged(): Error {
  return protocolError("Malformed frame: the LZ4 data is damaged");
}

function throwDamaged(): never {
  throw damaged();
}
