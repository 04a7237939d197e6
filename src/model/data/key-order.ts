/** Compiles a CQL type into the small program from which `wasm/keys/` makes a value's byte-comparable form. */
import { type CqlType, isMultiCell, types, vectorElementBytes } from "../types/cql-type.ts";

/** An opcode followed by its operands, as `wasm/keys/order.ts` specifies. */
export type KeyOrder = Uint8Array;

const opcodes = {
  ascii: 0,
  blob: 0,
  duration: 0,
  inet: 0,
  text: 0,
  tinyint: 1,
  smallint: 2,
  int: 3,
  bigint: 4,
  counter: 4,
  time: 4,
  timestamp: 4,
  date: 5,
  boolean: 6,
  uuid: 7,
  timeuuid: 8,
  float: 9,
  double: 10,
  varint: 11,
  decimal: 12,
  list: 13,
  set: 13,
  map: 14,
  tuple: 15,
  udt: 15,
  vector: 16,
} as const satisfies Record<CqlType["kind"], number>;

const descendingFlag = 0x80;

export function keyOrderOf(type: CqlType, descending: boolean): KeyOrder {
  const order = Uint8Array.from(compile(type));
  if (descending) order[0] = opcodes[type.kind] | descendingFlag;
  return order;
}

/** Sets and maps order their cells by key; lists, user types and counters by opaque bytes. */
export function elementOrderOf(type: CqlType): KeyOrder {
  if (type.kind === "set" && isMultiCell(type)) return keyOrderOf(type.element, false);
  if (type.kind === "map" && isMultiCell(type)) return keyOrderOf(type.key, false);
  return opaqueOrder;
}

const opaqueOrder = keyOrderOf(types.blob, false);

function compile(type: CqlType): number[] {
  const operands = operandsOf(type);
  return operands ? [opcodes[type.kind], ...uint32(operands.length), ...operands] : [opcodes[type.kind]];
}

function operandsOf(type: CqlType): number[] | undefined {
  switch (type.kind) {
    case "list":
    case "set":
      return compile(type.element);
    case "map":
      return [...compile(type.key), ...compile(type.value)];
    case "tuple":
      return type.elements.flatMap(compile);
    case "udt":
      return type.fields.flatMap((field) => compile(field.type));
    case "vector":
      return [...uint32(vectorElementBytes(type.element) ?? 0), ...compile(type.element)];
    default:
      return undefined;
  }
}

function uint32(value: number): number[] {
  return [value & 0xff, (value >>> 8) & 0xff, (value >>> 16) & 0xff, value >>> 24];
}
