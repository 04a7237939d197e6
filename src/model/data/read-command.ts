/** The header of a read command, as `wasm/read/command.ts` lays it out, and the ways to derive one from another. */
import { readInt32, readLittleUint32, spanOf, viewOf, writeLittleUint32 } from "../byte-span.ts";
import type { Position, ReadCommand } from "./read.ts";

/** In 32-bit words. */
export const commandFields = {
  storageId: 0,
  flags: 1,
  maxRows: 2,
  maxRowsPerPartition: 3,
  maxBytes: 4,
  maxTombstones: 5,
  now: 6,
  rowsInPartition: 7,
  targetLength: 8,
  projectionLength: 9,
  slicesLength: 10,
  resumeKeyLength: 11,
  /** Set by the coordinator. */
  timeoutMs: 12,
} as const;

export const commandFlags = { reversed: 1, scan: 2, bypassCache: 4, entries: 8, mutations: 16, digest: 32 } as const;

/** Where the partition's key, or a scan's first token, starts. */
export const commandKeyOffset = 52;

export function commandField(command: ReadCommand, field: number): number {
  return readLittleUint32(command.bytes, command.start + 4 * field);
}

export function setCommandField(command: ReadCommand, field: number, value: number): void {
  writeLittleUint32(command.bytes, command.start + 4 * field, value);
}

export function isScan(command: ReadCommand): boolean {
  return (commandField(command, commandFields.flags) & commandFlags.scan) !== 0;
}

export function addCommandFlag(command: ReadCommand, flag: number): void {
  setCommandField(command, commandFields.flags, commandField(command, commandFields.flags) | flag);
}

/** A copy that goes on after the position. */
export function resumedAfter(command: ReadCommand, position: Position): ReadCommand {
  const key = position.subarray(4);
  const resumed = spanOf(Buffer.concat([viewOf(command).subarray(0, resumeKeyOffset(command)), key]));
  setCommandField(resumed, commandFields.rowsInPartition, readInt32(position, 0));
  setCommandField(resumed, commandFields.resumeKeyLength, key.length);
  return resumed;
}

/** The tokens that a scan has yet to visit. There are none if the first is above the last. */
export function remainingTokens(scan: ReadCommand): { first: bigint; last: bigint } {
  const first = tokenAt(scan, commandKeyOffset);
  const resumed = resumeKeyOffset(scan) < scan.length ? tokenAt(scan, resumeKeyOffset(scan)) : first;
  return { first: resumed > first ? resumed : first, last: tokenAt(scan, commandKeyOffset + 8) };
}

/** A copy of a scan for other tokens. The engine ignores a position that lies before them. */
export function scanOfTokens(scan: ReadCommand, first: bigint, last: bigint): ReadCommand {
  const bytes = Buffer.from(viewOf(scan));
  bytes.writeBigUInt64BE(first + tokenBias, commandKeyOffset);
  bytes.writeBigUInt64BE(last + tokenBias, commandKeyOffset + 8);
  return spanOf(bytes);
}

const tokenBias = 2n ** 63n;

function resumeKeyOffset(command: ReadCommand): number {
  return command.length - commandField(command, commandFields.resumeKeyLength);
}

function tokenAt(command: ReadCommand, offset: number): bigint {
  return new DataView(command.bytes.buffer, command.bytes.byteOffset + command.start).getBigUint64(offset) - tokenBias;
}
