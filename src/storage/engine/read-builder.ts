import { copyBytes, viewOf } from "../../model/byte-span.ts";
import type { ReadBuilder, Side } from "../../model/data/builders.ts";
import { isPosition, isPositionInPartition } from "../../model/data/position.ts";
import type { Position, Projection, ReadCommand, ReadLimits } from "../../model/data/read.ts";
import { commandFields, commandFlags, commandKeyOffset, isScan, resumedAfter } from "../../model/data/read-command.ts";
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Address, EngineExports } from "./exports.ts";
import type { Heap } from "./heap.ts";
import { terminatorOf } from "./key-builder.ts";
import { normalizeSlices } from "./slices.ts";

const allRows = Uint8Array.of(1, 0, 0, 0, terminatorOf("before"), 1, 0, 0, 0, terminatorOf("after"));

export class WasmReadBuilder implements ReadBuilder {
  readonly #wasm: EngineExports;
  readonly #heap: Heap;
  readonly #buffer: Address;
  #reversed = false;
  #slicesOffset = 0;
  #sliceCount = 0;

  constructor(wasm: EngineExports, heap: Heap) {
    this.#wasm = wasm;
    this.#heap = heap;
    this.#buffer = wasm.commandBuffer();
  }

  beginPartition(table: Table, projection: Projection, reversed: boolean): void {
    this.#wasm.beginPartitionCommand();
    this.#begin(table, projection, reversed ? commandFlags.reversed : 0);
  }

  beginScan(table: Table, projection: Projection, firstToken: bigint, lastToken: bigint): void {
    this.#wasm.beginScanCommand(firstToken, lastToken);
    this.#begin(table, projection, commandFlags.scan);
  }

  beginSlice(side: Side): void {
    this.#wasm.addSliceBound(terminatorOf(side));
  }

  endSlice(side: Side): void {
    this.#wasm.addSliceBound(terminatorOf(side));
    this.#sliceCount++;
  }

  finish(limits: ReadLimits, nowSeconds: number, after: Position | undefined): ReadCommand {
    if (this.#sliceCount === 0) this.#append(allRows);
    else if (this.#sliceCount > 1) this.#normalizeSlices();
    const command = this.#heap.spanOf(this.#buffer);
    const { words } = this.#heap;
    const header = command.start >> 2;
    words[header + commandFields.maxRows] = limits.rows;
    words[header + commandFields.maxRowsPerPartition] = limits.rowsPerPartition;
    words[header + commandFields.maxBytes] = limits.bytes;
    words[header + commandFields.maxTombstones] = limits.tombstones;
    words[header + commandFields.now] = nowSeconds;
    words[header + commandFields.rowsInPartition] = 0;
    words[header + commandFields.slicesLength] = command.length - this.#slicesOffset;
    words[header + commandFields.resumeKeyLength] = 0;
    return after ? resumedAfter(command, checked(after, command)) : command;
  }

  #begin(table: Table, projection: Projection, flags: number): void {
    const targetEnd = this.#heap.field(this.#buffer, 1);
    this.#append(projection);
    const { words } = this.#heap;
    const header = this.#heap.field(this.#buffer, 0) >> 2;
    words[header + commandFields.storageId] = table.storageId;
    words[header + commandFields.flags] = flags;
    words[header + commandFields.targetLength] = targetEnd - commandKeyOffset;
    words[header + commandFields.projectionLength] = projection.length;
    this.#reversed = flags === commandFlags.reversed;
    this.#slicesOffset = targetEnd + projection.length;
    this.#sliceCount = 0;
  }

  #normalizeSlices(): void {
    const added = viewOf(this.#heap.spanOf(this.#buffer)).subarray(this.#slicesOffset);
    const slices = normalizeSlices(added, this.#reversed);
    this.#heap.setLength(this.#buffer, this.#slicesOffset);
    this.#append(slices);
  }

  #append(bytes: Uint8Array): void {
    copyBytes(bytes, 0, bytes.length, this.#heap.bytes, this.#wasm.extendCommand(bytes.length));
  }
}

function checked(position: Position, command: ReadCommand): Position {
  const target = viewOf(command).subarray(commandKeyOffset);
  if (isPosition(position) && (isScan(command) || isPositionInPartition(position, target))) return position;
  throw invalid("Invalid value for the paging state");
}
