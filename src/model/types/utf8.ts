/** Checks text where it lies in a larger buffer. */
import { isAscii, isUtf8 } from "node:buffer";

/** From this length on, the runtime's vectorized check repays the view that it needs. */
const longTextBytes = 128;

export function isAsciiAt(bytes: Uint8Array, start: number, length: number): boolean {
  if (length >= longTextBytes) return isAscii(bytes.subarray(start, start + length));
  let bits = 0;
  for (let at = start, end = start + length; at < end; at++) bits |= bytes[at] as number;
  return bits < 0x80;
}

export function isUtf8At(bytes: Uint8Array, start: number, length: number): boolean {
  const end = start + length;
  if (length >= longTextBytes) return isUtf8(bytes.subarray(start, end));
  let at = start;
  while (at < end) at = (bytes[at] as number) < 0x80 ? at + 1 : endOfSequence(bytes, at, end);
  return at === end;
}

/** The least code point that needs a sequence of each length. */
const leastCodePoints = [0, 0, 0x80, 0x800, 0x1_0000];

/** Where the sequence of several bytes ends, or a place beyond `end` if it is not valid. */
function endOfSequence(bytes: Uint8Array, start: number, end: number): number {
  const refused = end + 1;
  const size = Math.clz32(~((bytes[start] as number) << 24));
  if (size < 2 || size > 4 || start + size > end) return refused;
  let point = (bytes[start] as number) & (0xff >>> size);
  for (let at = start + 1; at < start + size; at++) {
    if (((bytes[at] as number) & 0xc0) !== 0x80) return refused;
    point = (point << 6) | ((bytes[at] as number) & 0x3f);
  }
  const isSurrogate = point >= 0xd800 && point <= 0xdfff;
  return point < (leastCodePoints[size] as number) || point > 0x10_ffff || isSurrogate ? refused : start + size;
}
