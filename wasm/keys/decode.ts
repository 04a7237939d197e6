/** Gets the values of the reversible orders back from their comparable forms, as values of the native protocol. */
import { Buffer } from "../memory/buffer";
import { invertBytes, loadBigEndian, storeBigEndian } from "../memory/bytes";
import { timeUuidSignBits } from "./encode";
import { componentByte } from "./layout";
import { descendingFlag, Order, widthOf } from "./order";

/** Gives the address after the component. The key ends before `limit`. */
export function decodeComponent(out: Buffer, opcode: u32, at: usize, limit: usize): usize {
  if (load<u8>(at++) !== componentByte) {
    out.appendInt32(0);
    return at;
  }
  const order: Order = opcode & ~descendingFlag;
  const descending = opcode !== order;
  if (order === Order.Bytes) return decodeBytes(out, at, limit, descending ? 0xff : 0);
  const width = widthOf(order);
  out.appendValue(at, width);
  if (descending) invertBytes(out.end - width, out.end);
  restoreFixedWidth(order, out.end - width);
  return at + width;
}

/** Turns the comparable form of a value of fixed width into the value, in place. */
export function restoreFixedWidth(order: Order, value: usize): void {
  if (order <= Order.Int64) store<u8>(value, load<u8>(value) ^ 0x80);
  else if (order >= Order.Uuid) restoreUuid(value, order === Order.TimeUuid);
}

function restoreUuid(value: usize, isTimeUuid: bool): void {
  const high = loadBigEndian<u64>(value);
  const version = high >> 60;
  const fromTime = (high << 32) | ((high >> 16) & 0xffff0000) | (high >> 48);
  const fromBytes = ((high >> 12) << 16) | (version << 12) | (high & 0xfff);
  storeBigEndian<u64>(value, version === 1 ? fromTime : fromBytes);
  if (isTimeUuid) store<u64>(value + 8, load<u64>(value + 8) ^ timeUuidSignBits);
}

function decodeBytes(out: Buffer, at: usize, limit: usize, inversion: u8): usize {
  const start = out.reserve(4 + limit - at) + 4;
  let end = start;
  while (true) {
    const byte = load<u8>(at++) ^ inversion;
    if (byte === 0 && load<u8>(at++) === inversion) break;
    store<u8>(end++, byte);
  }
  storeBigEndian<u32>(start - 4, u32(end - start));
  out.end = end;
  return at;
}
