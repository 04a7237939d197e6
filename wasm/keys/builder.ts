/** The key that mutations and reads are being built for: a partition, and a clustering prefix without terminator. */
import { Buffer } from "../memory/buffer";
import { storeBigEndian } from "../memory/bytes";
import { encodeComponent } from "./encode";
import { partitionKeyOffset, partitionLength, tokenBytes, tokenOf } from "./layout";
import { murmur3Token } from "./murmur3";
import { isReversible, orderAt } from "./order";

export const currentKey = new Buffer();

/** The clustering values as they were given, which a row keeps if its key cannot give them back. */
export const originalClustering = new Buffer();
export let needsOriginalClustering = false;

let isComposite = false;

export function beginPartitionKey(componentCount: u32): void {
  isComposite = componentCount > 1;
  currentKey.clear();
  currentKey.extend(partitionKeyOffset);
}

/** Gives the address to copy the component to. The framing is Cassandra's, since the token hashes these bytes. */
export function addPartitionComponent(length: usize): usize {
  if (!isComposite) return currentKey.extend(length);
  const at = currentKey.extend(length + 3);
  storeBigEndian<u16>(at, u16(length));
  store<u8>(at + 2 + length, 0);
  return at + 2;
}

export function endPartitionKey(): void {
  const length = currentKey.length - partitionKeyOffset;
  const token = murmur3Token(currentKey.start + partitionKeyOffset, length);
  storeBigEndian<i64>(currentKey.start, token ^ i64.MIN_VALUE);
  storeBigEndian<u16>(currentKey.start + tokenBytes, u16(length));
  clearClustering();
}

export function currentToken(): i64 {
  return tokenOf(currentKey.start);
}

export function clearClustering(): void {
  currentKey.length = partitionLength(currentKey.start);
  originalClustering.clear();
  needsOriginalClustering = false;
}

export function addClustering(program: usize, value: usize, length: usize): void {
  encodeComponent(currentKey, program, value, i32(length));
  originalClustering.appendValue(value, length);
  if (!isReversible(orderAt(program))) needsOriginalClustering = true;
}
