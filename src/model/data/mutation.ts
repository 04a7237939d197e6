/** A mutation is its table's storage id, then entries that all belong to one partition. */
import { type ByteSpan, readInt32, readLittleUint32, spanOf, viewOf } from "../byte-span.ts";
import type { Mutation } from "./builders.ts";

export const storageIdBytes = 4;
/** Where the first entry's key starts. */
export const mutationKeyOffset = storageIdBytes + 16;

/** Also of a read command. */
export function storageIdOf(request: ByteSpan): number {
  return readLittleUint32(request.bytes, request.start);
}

export function isEmptyMutation(mutation: Mutation): boolean {
  return mutation.length === storageIdBytes;
}

/** Of the key at this offset, as `TabletMap.ownerOf` takes it. Keys hold their token with its sign bit flipped. */
export function tokenHighAt(span: ByteSpan, keyOffset: number): number {
  return readInt32(span.bytes, span.start + keyOffset) ^ -0x8000_0000;
}

export function tokenLowAt(span: ByteSpan, keyOffset: number): number {
  return readInt32(span.bytes, span.start + keyOffset + 4) >>> 0;
}

/** A string that is the same for all requests to one partition of one table, given where a key of theirs starts. */
export function partitionNameAt(request: ByteSpan, keyOffset: number): string {
  const bytes = Buffer.from(request.bytes.buffer, request.bytes.byteOffset + request.start, request.length);
  const end = keyOffset + 10 + bytes.readUInt16BE(keyOffset + 8);
  return `${storageIdOf(request)}:${bytes.toString("latin1", keyOffset, end)}`;
}

/** As the native protocol frames it, given where a key of the request starts. A view of the request. */
export function partitionKeyAt(request: ByteSpan, keyOffset: number): Uint8Array {
  const start = request.start + keyOffset + 10;
  return request.bytes.subarray(start, start + (readInt32(request.bytes, start - 4) & 0xffff));
}

/** Of one partition. */
export function joinMutations(mutations: readonly Mutation[]): Mutation {
  return spanOf(Buffer.concat(mutations.map((part, index) => viewOf(part).subarray(index && storageIdBytes))));
}
