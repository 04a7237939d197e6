import { type ByteSpan, copyBytes } from "../../model/byte-span.ts";
import type { Address, EngineExports } from "./exports.ts";

/** The engine's memory. It never grows, so these views hold for the life of the shard. */
export class Heap {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly #wasm: EngineExports;

  constructor(memory: WebAssembly.Memory, wasm: EngineExports) {
    this.bytes = Buffer.from(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    this.#wasm = wasm;
  }

  /** A 32-bit field of one of the engine's structures, by its index. */
  field(structure: Address, index: number): number {
    return this.words[(structure >> 2) + index] as number;
  }

  /** The content of one of the engine's buffers, valid until the engine next writes to it. */
  spanOf(buffer: Address): ByteSpan {
    return { bytes: this.bytes, start: this.field(buffer, 0), length: this.field(buffer, 1) };
  }

  view(start: Address, length: number): Uint8Array {
    return this.bytes.subarray(start, start + length);
  }

  setLength(buffer: Address, length: number): void {
    this.words[(buffer >> 2) + 1] = length;
  }

  /** Where the engine can read the span during the next call: in place if it is the engine's own. */
  addressOf(span: ByteSpan): Address {
    if (span.bytes === this.bytes) return span.start;
    const input = this.#wasm.reserveInput(span.length);
    copyBytes(span.bytes, span.start, span.length, this.bytes, input);
    return input;
  }

  /** Stages a key order with a value right behind it, for the next call. */
  stageOrdered(order: Uint8Array, bytes: Uint8Array, start: number, length: number): Address {
    const input = this.#wasm.reserveInput(order.length + length);
    copyBytes(order, 0, order.length, this.bytes, input);
    copyBytes(bytes, start, length, this.bytes, input + order.length);
    return input;
  }
}
