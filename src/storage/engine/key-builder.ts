import { copyBytes } from "../../model/byte-span.ts";
import type { KeyBuilder, Side } from "../../model/data/builders.ts";
import { invalid } from "../../model/errors.ts";
import type { Column } from "../../model/schema/table.ts";
import type { EngineExports } from "./exports.ts";
import type { Heap } from "./heap.ts";

const maxKeyBytes = 65_535;
/** The length before each component of a composite partition key, and the byte after it. */
const componentFramingBytes = 3;

/** The byte that ends a bound's key, as in `wasm/keys/layout.ts`. */
export function terminatorOf(side: Side): number {
  return side === "before" ? 0x20 : 0x60;
}

export class WasmKeyBuilder implements KeyBuilder {
  readonly #wasm: EngineExports;
  readonly #heap: Heap;
  #componentsLeft = 0;
  #partitionKeyBytes = 0;
  #clusteringBytes = 0;

  constructor(wasm: EngineExports, heap: Heap) {
    this.#wasm = wasm;
    this.#heap = heap;
  }

  beginPartition(componentCount: number): void {
    this.#componentsLeft = componentCount;
    this.#partitionKeyBytes = componentCount > 1 ? componentCount * componentFramingBytes : 0;
    this.#clusteringBytes = 0;
    this.#wasm.beginPartitionKey(componentCount);
  }

  addPartitionComponent(bytes: Uint8Array, start: number, length: number): void {
    this.#partitionKeyBytes += length;
    if (this.#partitionKeyBytes <= maxKeyBytes) {
      copyBytes(bytes, start, length, this.#heap.bytes, this.#wasm.addPartitionComponent(length));
    }
    if (--this.#componentsLeft > 0) return;
    checkKeyLength(this.#partitionKeyBytes);
    this.#wasm.endPartitionKey();
  }

  token(): bigint {
    return this.#wasm.currentToken();
  }

  clearClustering(): void {
    this.#clusteringBytes = 0;
    this.#wasm.clearClustering();
  }

  addClustering(column: Column, bytes: Uint8Array, start: number, length: number): void {
    this.#clusteringBytes += length;
    checkKeyLength(this.#clusteringBytes);
    const order = this.#heap.stageOrdered(column.order, bytes, start, length);
    this.#wasm.addClustering(order, order + column.order.length, length);
  }
}

function checkKeyLength(length: number): void {
  if (length > maxKeyBytes) throw invalid(`Key length of ${length} is longer than maximum of ${maxKeyBytes}`);
}
