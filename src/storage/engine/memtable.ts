import type { Mutation } from "../../model/data/builders.ts";
import { storageIdBytes } from "../../model/data/mutation.ts";
import type { Engine, MergeSource } from "./engine.ts";
import type { Address } from "./exports.ts";

/** Owns a memtable in the engine's memory, until `dispose`. */
export class Memtable implements MergeSource {
  bytes = 0;
  readonly #engine: Engine;
  readonly #address: Address;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#address = engine.wasm.createMemtable();
  }

  /** Of its live data. */
  get oldestTimestamp(): bigint {
    return this.#engine.wasm.memtableOldestTimestamp(this.#address);
  }

  /** Gives the bytes by which the memtable grew. */
  apply(mutation: Mutation): number {
    const before = this.bytes;
    const start = this.#engine.heap.addressOf(mutation);
    this.bytes = this.#engine.wasm.applyEntries(this.#address, start + storageIdBytes, start + mutation.length);
    return this.bytes - before;
  }

  addToMerge(): void {
    this.#engine.wasm.addMemtableSource(this.#address);
  }

  dispose(): void {
    this.#engine.wasm.destroyMemtable(this.#address);
  }
}
