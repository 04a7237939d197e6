/** Comparable forms of the numbers that have no fixed width. Both are free of prefixes. */
import { Fault } from "../fault";
import { fail } from "../host";
import { Buffer } from "../memory/buffer";
import { invertBytes, loadBigEndian } from "../memory/bytes";

/** Finding a decimal's digits takes time quadratic in its length. */
const maxDecimalKeyBytes: usize = 4096;

const magnitude = new Buffer();
/** Least significant first. */
const digits = new Buffer();

/** The sign and the length, so that longer sorts further from zero, then the shortest two's complement. */
export function encodeVarint(out: Buffer, value: usize, length: usize): void {
  const sign = load<i8>(value) >> 7;
  while (length > 1 && load<i8>(value) === sign && load<i8>(value + 1) >> 7 === sign) {
    value++;
    length--;
  }
  const header = out.length;
  out.appendByte(0x80 + u32(min<usize>(length, 0x7f)));
  if (length >= 0x7f) out.appendInt32(i32(length));
  if (sign < 0) invertBytes(out.start + header, out.end);
  out.append(value, length);
}

/** The sign, the power of ten of the first digit, and the digits less trailing zeros: 1.0 and 1.00 are one key. */
export function encodeDecimal(out: Buffer, value: usize, length: usize): void {
  if (length > maxDecimalKeyBytes) fail(Fault.DecimalTooLong);
  const negative = load<i8>(value + 4) < 0;
  findDigits(value + 4, length - 4, negative);
  if (digits.length === 0) {
    out.appendByte(0x80);
    return;
  }
  const start = out.length;
  out.appendByte(0x81);
  out.appendInt64((i64(digits.length) - i64(loadBigEndian<i32>(value))) ^ i64.MIN_VALUE);
  let lowest = digits.start;
  while (load<u8>(lowest) === 0) lowest++;
  for (let at = digits.end; at > lowest; at--) out.appendByte(load<u8>(at - 1) + 1);
  out.appendByte(0);
  if (negative) invertBytes(out.start + start, out.end);
}

function findDigits(unscaled: usize, length: usize, negative: bool): void {
  magnitude.assign(unscaled, length);
  if (negative) negate(magnitude.start, magnitude.end);
  digits.clear();
  let first = magnitude.start;
  while (first < magnitude.end) {
    let group = divide(first, magnitude.end, 1_000_000_000_000_000);
    for (let count = 0; count < 15; count++, group /= 10) digits.appendByte(u32(group % 10));
    while (first < magnitude.end && load<u8>(first) === 0) first++;
  }
  while (digits.length > 0 && load<u8>(digits.end - 1) === 0) digits.length--;
}

function negate(start: usize, end: usize): void {
  invertBytes(start, end);
  for (let at = end - 1; at >= start; at--) {
    store<u8>(at, load<u8>(at) + 1);
    if (load<u8>(at) !== 0) return;
  }
}

/** Divides a big-endian number in place, and gives the remainder. */
function divide(start: usize, end: usize, divisor: u64): u64 {
  let remainder: u64 = 0;
  for (let at = start; at < end; at++) {
    const dividend = (remainder << 8) | load<u8>(at);
    store<u8>(at, u8(dividend / divisor));
    remainder = dividend % divisor;
  }
  return remainder;
}
