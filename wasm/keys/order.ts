/**
 * A key order is a type reduced to what its sorting needs: one opcode, and for a composite type the length of its
 * operands (32 bits) and the operands, which are the orders of its parts. A vector's operands start with the fixed
 * width of its elements, or 0. `src/model/data/key-order.ts` compiles them.
 */
export enum Order {
  Bytes = 0,
  Int8 = 1,
  Int16 = 2,
  Int32 = 3,
  Int64 = 4,
  Unsigned32 = 5,
  Boolean = 6,
  Uuid = 7,
  TimeUuid = 8,
  Float = 9,
  Double = 10,
  Varint = 11,
  Decimal = 12,
  List = 13,
  Map = 14,
  Tuple = 15,
  Vector = 16,
}

/** Set in the first opcode of a descending column. */
export const descendingFlag: u32 = 0x80;

export function orderAt(program: usize): Order {
  return load<u8>(program) & ~descendingFlag;
}

export function operandsOf(program: usize): usize {
  return program + 5;
}

export function nextOrder(program: usize): usize {
  return orderAt(program) < Order.List ? program + 1 : operandsOf(program) + load<u32>(program + 1);
}

/** Whether a value can be had back from its comparable form. For other types the original is stored beside it. */
export function isReversible(order: Order): bool {
  return order <= Order.TimeUuid;
}

/** Of a reversible order other than `Bytes`. */
export function widthOf(order: Order): usize {
  if (order <= Order.Int64) return 1 << (order - Order.Int8);
  return order === Order.Unsigned32 ? 4 : order === Order.Boolean ? 1 : 16;
}
