import { copyBytes } from "../../model/byte-span.ts";
import type { Mutation, MutationBuilder, Side, Timestamp } from "../../model/data/builders.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import type { Address, EngineExports } from "./exports.ts";
import type { Heap } from "./heap.ts";
import { terminatorOf } from "./key-builder.ts";

export class WasmMutationBuilder implements MutationBuilder {
  readonly #wasm: EngineExports;
  readonly #heap: Heap;
  readonly #buffer: Address;

  constructor(wasm: EngineExports, heap: Heap) {
    this.#wasm = wasm;
    this.#heap = heap;
    this.#buffer = wasm.mutationBuffer();
  }

  begin(table: Table, timestamp: Timestamp, ttlSeconds: number, nowSeconds: number): void {
    const isNumber = typeof timestamp === "number";
    this.#wasm.beginMutation(table.storageId, isNumber ? timestamp : 0, ttlSeconds, nowSeconds);
    if (!isNumber) this.#wasm.setMutationTimestamp(timestamp);
  }

  deletePartition(): void {
    this.#wasm.deletePartition();
  }

  beginRangeDeletion(side: Side): void {
    this.#wasm.beginRangeDeletion(terminatorOf(side));
  }

  endRangeDeletion(side: Side): void {
    this.#wasm.endRangeDeletion(terminatorOf(side));
  }

  beginRow(): void {
    this.#wasm.beginRow();
  }

  beginStaticRow(): void {
    this.#wasm.beginStaticRow();
  }

  markLive(): void {
    this.#wasm.markLive();
  }

  deleteRow(): void {
    this.#wasm.deleteRow();
  }

  setCell(column: Column, bytes: Uint8Array, start: number, length: number): void {
    copyBytes(bytes, start, length, this.#heap.bytes, this.#wasm.setCell(column.id, length));
  }

  deleteColumn(column: Column): void {
    this.#wasm.deleteColumn(column.id, 0);
  }

  clearElements(column: Column): void {
    this.#wasm.deleteColumn(column.id, -1);
  }

  setElement(column: Column, key: Uint8Array, value: Uint8Array): void {
    const order = this.#heap.stageOrdered(column.order, key, 0, key.length);
    const target = this.#wasm.setElement(column.id, order, order + column.order.length, key.length, value.length);
    copyBytes(value, 0, value.length, this.#heap.bytes, target);
  }

  deleteElement(column: Column, key: Uint8Array): void {
    const order = this.#heap.stageOrdered(column.order, key, 0, key.length);
    this.#wasm.deleteElement(column.id, order, order + column.order.length, key.length);
  }

  endRow(): void {
    this.#wasm.endRow();
  }

  finish(): Mutation {
    return this.#heap.spanOf(this.#buffer);
  }
}
