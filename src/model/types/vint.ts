/** Cassandra's variable-length integers: the leading one bits of the first byte count the bytes that follow. */

export function vintBytes(firstByte: number): number {
  return 1 + Math.clz32(~(firstByte << 24));
}

export function readUnsignedVint(bytes: Uint8Array, at: number): bigint {
  const size = vintBytes(bytes[at] as number);
  let value = BigInt((bytes[at] as number) & (0xff >>> size));
  for (let index = 1; index < size; index++) value = (value << 8n) | BigInt(bytes[at + index] as number);
  return value;
}

/** For lengths, without a `bigint`. Inexact only far beyond the length of any buffer. */
export function readVintLength(bytes: Uint8Array, at: number): number {
  const size = vintBytes(bytes[at] as number);
  let value = (bytes[at] as number) & (0xff >>> size);
  for (let index = 1; index < size; index++) value = value * 256 + (bytes[at + index] as number);
  return value;
}

export function encodeUnsignedVint(value: bigint): Uint8Array {
  let size = 1;
  while (size < 9 && value >> BigInt(7 * size) > 0n) size++;
  const bytes = Uint8Array.from({ length: size }, (_, index) =>
    Number((value >> BigInt(8 * (size - 1 - index))) & 0xffn),
  );
  bytes[0] = (bytes[0] as number) | (0xff00 >>> (size - 1));
  return bytes;
}
