/**
 * A key is `token | partition key length | partition key | clustering components | terminator`, ordered by `memcmp`.
 * The byte that follows the partition key, or a whole component, is one of these.
 * The host supplies the bounds of a prefix, 0x20 before it and 0x60 after.
 */
import { loadBigEndian } from "../memory/bytes";

export const tokenBytes: usize = 8;
export const partitionKeyOffset: usize = tokenBytes + 2;

/** Follows another whole key, in a bound where a deletion was cut just past that key. */
export const cutByte: u32 = 0x00;
export const partitionStartByte: u32 = 0x01;
export const staticRowByte: u32 = 0x10;
export const rowByte: u32 = 0x38;
export const nullComponentByte: u32 = 0x3e;
export const emptyComponentByte: u32 = 0x3f;
export const componentByte: u32 = 0x40;
export const emptyDescendingComponentByte: u32 = 0x41;
export const partitionEndByte: u32 = 0xfe;
/** Never stored: a read that is past everything in the partition. */
export const pastPartitionByte: u32 = 0xff;

/** The length of the part that all keys of the partition share. */
export function partitionLength(key: usize): usize {
  return partitionKeyOffset + loadBigEndian<u16>(key + tokenBytes);
}

export function tokenOf(key: usize): i64 {
  return loadBigEndian<i64>(key) ^ i64.MIN_VALUE;
}

export function terminatorOf(key: usize, length: usize): u32 {
  return load<u8>(key + length - 1);
}

/** Every other stored key is a bound, at which the active tombstone changes. */
export function isRowKey(key: usize, length: usize): bool {
  const terminator = terminatorOf(key, length);
  return terminator === rowByte || terminator === staticRowByte;
}
