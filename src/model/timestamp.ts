/** Write timestamps use all 64 bits, which a number cannot hold. */
import { readInt32 } from "./byte-span.ts";

/** Stands for "no tombstone", so nothing may be written with it. */
export const noTimestamp = -(2n ** 63n);
export const maxTimestamp = 2n ** 63n - 1n;

/** Reads 8 big-endian bytes, and makes a `bigint` only where a number would lose digits. */
export function readTimestamp(bytes: Uint8Array, start: number): number | bigint {
  const high = readInt32(bytes, start);
  const low = readInt32(bytes, start + 4) >>> 0;
  const rounded = high * 2 ** 32 + low;
  return Number.isSafeInteger(rounded) ? rounded : (BigInt(high) << 32n) | BigInt(low);
}
