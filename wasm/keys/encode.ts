/**
 * Turns validated CQL values into bytes whose `memcmp` order is the type's order. No form is a prefix of another of
 * its type, so forms can be joined into keys, and inverted for a descending column.
 */
import { Buffer } from "../memory/buffer";
import { invertBytes, loadBigEndian, storeBigEndian } from "../memory/bytes";
import { componentByte, emptyComponentByte, emptyDescendingComponentByte, nullComponentByte, rowByte } from "./layout";
import { encodeDecimal, encodeVarint } from "./numbers";
import { descendingFlag, nextOrder, Order, operandsOf, orderAt } from "./order";

/** A time UUID's last eight bytes compare as signed ones. */
export const timeUuidSignBits: u64 = 0x8080808080808080;

/** A negative length is null, which sorts before the empty value, which sorts before all others. */
export function encodeComponent(out: Buffer, program: usize, value: usize, length: i32): void {
  const descending = (load<u8>(program) & descendingFlag) !== 0;
  if (length <= 0) {
    out.appendByte(length < 0 ? nullComponentByte : descending ? emptyDescendingComponentByte : emptyComponentByte);
    return;
  }
  out.appendByte(componentByte);
  const start = out.length;
  encodeValue(out, program, value, length);
  if (descending) invertBytes(out.start + start, out.end);
}

/** Of a value that is not empty. */
export function encodeValue(out: Buffer, program: usize, value: usize, length: usize): void {
  const order = orderAt(program);
  if (order === Order.Bytes) encodeBytes(out, value, length);
  else if (order <= Order.Int64) encodeSigned(out, value, length);
  else if (order === Order.Unsigned32) out.append(value, length);
  else if (order === Order.Boolean) out.appendByte(u32(load<u8>(value) !== 0));
  else if (order <= Order.TimeUuid) encodeUuid(out, value, order === Order.TimeUuid);
  else if (order === Order.Float) encodeFloat(out, reinterpret<f32>(loadBigEndian<i32>(value)));
  else if (order === Order.Double) encodeFloat(out, reinterpret<f64>(loadBigEndian<i64>(value)));
  else if (order === Order.Varint) encodeVarint(out, value, length);
  else if (order === Order.Decimal) encodeDecimal(out, value, length);
  else if (order === Order.Vector) encodeVector(out, operandsOf(program), value, value + length);
  else encodeParts(out, program, order === Order.Tuple ? value : value + 4, value + length);
}

/** A zero byte becomes 00 FF, and 00 00 ends the value. */
function encodeBytes(out: Buffer, value: usize, length: usize): void {
  let at = out.reserve(2 * length + 2);
  for (const end = value + length; value < end; value++) {
    const byte = load<u8>(value);
    store<u8>(at++, byte);
    if (byte === 0) store<u8>(at++, 0xff);
  }
  store<u16>(at, 0);
  out.end = at + 2;
}

function encodeSigned(out: Buffer, value: usize, length: usize): void {
  out.append(value, length);
  store<u8>(out.end - length, load<u8>(value) ^ 0x80);
}

/** The version leads. Version 1 goes on with its time, whose fields the UUID holds lowest first. */
function encodeUuid(out: Buffer, value: usize, isTimeUuid: bool): void {
  const high = loadBigEndian<u64>(value);
  const version = (high >> 12) & 0xf;
  const at = out.extend(16);
  const byTime = (high << 48) | ((high & 0xffff0000) << 16) | (high >> 32);
  const byBytes = (version << 60) | ((high >> 16) << 12) | (high & 0xfff);
  storeBigEndian<u64>(at, version === 1 ? byTime : byBytes);
  store<u64>(at + 8, load<u64>(value + 8) ^ (isTimeUuid ? timeUuidSignBits : 0));
}

/** -0.0 sorts before 0.0, and all NaNs are one value after infinity. */
function encodeFloat(out: Buffer, value: f64): void {
  const bits = isNaN(value) ? i64.MAX_VALUE : reinterpret<i64>(value);
  out.appendInt64(bits ^ ((bits >> 63) | i64.MIN_VALUE));
}

/** Collections repeat their operands, tuples go through them once. Trailing nulls equal missing fields. */
function encodeParts(out: Buffer, program: usize, at: usize, end: usize): void {
  const operandsEnd = nextOrder(program);
  let operand = operandsOf(program);
  let lengthWithoutNulls = out.length;
  while (at < end) {
    const length = loadBigEndian<i32>(at);
    encodeComponent(out, operand, at + 4, length);
    if (length >= 0 || orderAt(program) !== Order.Tuple) lengthWithoutNulls = out.length;
    at += 4 + max(length, 0);
    operand = nextOrder(operand);
    if (operand === operandsEnd) operand = operandsOf(program);
  }
  out.length = lengthWithoutNulls;
  out.appendByte(rowByte);
}

function encodeVector(out: Buffer, operands: usize, at: usize, end: usize): void {
  const width = load<i32>(operands);
  while (at < end) {
    let length = width;
    if (width === 0) {
      // A vint: each leading one bit stands for a further byte.
      const first: i32 = load<u8>(at++);
      const further = clz(~(first << 24));
      length = first & (0xff >> further);
      for (let count = 0; count < further; count++) length = (length << 8) | load<u8>(at++);
    }
    encodeComponent(out, operands + 4, at, length);
    at += length;
  }
}
