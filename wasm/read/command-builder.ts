/** Builds a read command in place; the host fills in the header's limits and the parts that it holds itself. */
import { currentKey } from "../keys/builder";
import { partitionLength } from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { copyLoosely } from "../memory/bytes";
import { Command } from "./command";

const command = new Buffer();

export function commandBuffer(): Buffer {
  return command;
}

export function beginPartitionCommand(): void {
  beginCommand();
  command.append(currentKey.start, partitionLength(currentKey.start));
}

export function beginScanCommand(firstToken: i64, lastToken: i64): void {
  beginCommand();
  command.appendInt64(firstToken ^ i64.MIN_VALUE);
  command.appendInt64(lastToken ^ i64.MIN_VALUE);
}

/** Gives the address of the added bytes. */
export function extendCommand(length: usize): usize {
  return command.extend(length);
}

/** Adds one end of a slice, at the current clustering prefix. */
export function addSliceBound(terminator: u32): void {
  const shared = partitionLength(currentKey.start);
  const length = currentKey.length - shared;
  const at = command.extend(4 + length + 1);
  store<usize>(at, length + 1);
  copyLoosely(at + 4, currentKey.start + shared, length);
  store<u8>(at + 4 + length, terminator);
}

function beginCommand(): void {
  command.clear();
  command.extend(offsetof<Command>());
}
