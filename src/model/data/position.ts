/** A position is the count of rows given from its partition so far (32 bits), then the last key that was read. */
import type { Position } from "./read.ts";

const keyStart = 4;
const partitionKeyStart = keyStart + 8 + 2;
const partitionEndByte = 0xff;

function partitionEnd(position: Position): number {
  const length = ((position[partitionKeyStart - 2] as number) << 8) | (position[partitionKeyStart - 1] as number);
  return partitionKeyStart + length;
}

/** Positions come back from clients, so their shape is checked before the engine sees them. */
export function isPosition(bytes: Uint8Array): boolean {
  return bytes.length > partitionKeyStart && bytes.length > partitionEnd(bytes);
}

export function inSamePartition(left: Position, right: Position): boolean {
  const end = partitionEnd(left);
  for (let index = keyStart; index < end; index++) if (left[index] !== right[index]) return false;
  return true;
}

/** The position that skips the rest of this one's partition, in either direction. */
export function afterPartition(position: Position): Position {
  const end = partitionEnd(position);
  const after = new Uint8Array(position.subarray(0, end + 1));
  after[end] = partitionEndByte;
  return after;
}

/** True of the position of a row that stands for a partition's static cells alone. */
export function isAfterPartition(position: Position): boolean {
  return position[partitionEnd(position)] === partitionEndByte;
}

export function isPositionInPartition(position: Position, key: Uint8Array): boolean {
  return position.subarray(keyStart, partitionEnd(position)).every((byte, index) => byte === key[index]);
}
