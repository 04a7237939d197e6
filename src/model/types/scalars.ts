/** Scalars to and from the native protocol's bytes. Decoders expect a valid value that is not empty. */
import { readInt32, writeInt32 } from "../byte-span.ts";
import { invalid } from "../errors.ts";

/** A CQL value in the native protocol's form. The empty value is not null. */
export type Value = Uint8Array | null;

export const emptyValue: Uint8Array = new Uint8Array(0);

/** Bounds a `varint` and the digits of a `decimal`, since printing or dividing one takes quadratic time. */
export const maxVarintBytes = 16_384;

/** The most digits that always fit. */
export const maxNumberDigits = Math.floor((maxVarintBytes * 8 - 1) * Math.log10(2));

export const numberTooLong = () => invalid(`A number may have at most ${maxNumberDigits} digits`);

/** Without a bound, a short statement could repeat or escape a value until it fills the memory. */
const maxComputedValueBytes = 64 * 1024 * 1024;

export function checkComputedSize(bytes: number): number {
  if (bytes > maxComputedValueBytes) throw invalid(`A computed value may take at most ${maxComputedValueBytes} bytes`);
  return bytes;
}

export function concatValues(values: readonly Uint8Array[]): Uint8Array {
  return Buffer.concat(values, checkComputedSize(values.reduce((total, value) => total + value.length, 0)));
}

export const integerWidths = { tinyint: 1, smallint: 2, int: 4, bigint: 8, counter: 8 } as const;

export function fitsInteger(value: bigint, width: number): boolean {
  return BigInt.asIntN(width * 8, value) === value;
}

export function encodeInt(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  writeInt32(bytes, 0, value);
  return bytes;
}

export function decodeInt(bytes: Uint8Array): number {
  return readInt32(bytes, 0);
}

/** Also serves `counter`, `time` and `timestamp`. */
export function encodeBigint(value: bigint | number): Uint8Array {
  return encodeInteger(BigInt(value), 8);
}

export function decodeBigint(bytes: Uint8Array): bigint {
  return (BigInt(readInt32(bytes, 0)) << 32n) | BigInt(readInt32(bytes, 4) >>> 0);
}

/** Two's complement in so many bytes, wrapping around. */
export function encodeInteger(value: bigint, width: number): Uint8Array {
  if (width > 8) return Uint8Array.fromHex(unsignedHex(value, width));
  const bytes = new Uint8Array(width);
  const low = Number(BigInt.asIntN(32, value));
  const high = width > 4 ? Number(BigInt.asIntN(32, value >> 32n)) : 0;
  for (let index = 0; index < width; index++) bytes[width - 1 - index] = (index < 4 ? low : high) >> (8 * (index & 3));
  return bytes;
}

function unsignedHex(value: bigint, width: number): string {
  const hex = BigInt.asUintN(width * 8, value).toString(16);
  return hex.padStart(width * 2, "0");
}

/** Two's complement in as few bytes as hold the value. */
export function encodeVarint(value: bigint): Uint8Array {
  const hex = (value < 0n ? ~value : value).toString(16);
  const needsSignDigit = (hex[0] as string) >= "8";
  const width = Math.ceil((hex.length + (needsSignDigit ? 1 : 0)) / 2);
  if (width > maxVarintBytes) throw numberTooLong();
  return encodeInteger(value, width);
}

/** Reads any of the integer types. */
export function decodeInteger(bytes: Uint8Array): bigint {
  if (bytes.length === 4) return BigInt(decodeInt(bytes));
  if (bytes.length === 8) return decodeBigint(bytes);
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toHex()}`));
}

export function encodeFloat(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  // NaN has many bit patterns, and a key must always get the same one.
  if (Number.isNaN(value)) bytes.set([0x7f, 0xc0]);
  else dataViewOf(bytes).setFloat32(0, value);
  return bytes;
}

export function encodeDouble(value: number): Uint8Array {
  const bytes = new Uint8Array(8);
  if (Number.isNaN(value)) bytes.set([0x7f, 0xf8]);
  else dataViewOf(bytes).setFloat64(0, value);
  return bytes;
}

/** Reads a `float` or a `double`. */
export function decodeFloating(bytes: Uint8Array): number {
  return bytes.length === 4 ? dataViewOf(bytes).getFloat32(0) : dataViewOf(bytes).getFloat64(0);
}

export function encodeBoolean(value: boolean): Uint8Array {
  return Uint8Array.of(value ? 1 : 0);
}

export function decodeBoolean(bytes: Uint8Array): boolean {
  return bytes[0] !== 0;
}

export function encodeText(text: string): Uint8Array {
  return utf8Encoder.encode(text);
}

export function decodeText(bytes: Uint8Array): string {
  return utf8Decoder.decode(bytes);
}

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
