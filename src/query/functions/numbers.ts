/** Converts between the numeric types. Every value here is valid and not empty. */
import { invalid } from "../../model/errors.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import {
  type Decimal,
  decimalToNumber,
  decodeDecimal,
  encodeDecimal,
  parseDecimal,
  roundDecimal,
  wholeDecimal,
} from "../../model/types/decimal.ts";
import {
  decodeFloating,
  decodeInteger,
  encodeDouble,
  encodeFloat,
  encodeInteger,
  encodeVarint,
  integerWidths,
} from "../../model/types/scalars.ts";
import { formatFloatingWithPoint } from "../../model/types/text/floating.ts";

export const numericTypes: readonly CqlType[] = [
  types.int,
  types.bigint,
  types.varint,
  types.double,
  types.decimal,
  types.float,
  types.smallint,
  types.tinyint,
  types.counter,
];

export function isNumeric(type: CqlType): boolean {
  return numericTypes.some(({ kind }) => kind === type.kind);
}

export function isFloating({ kind }: CqlType): boolean {
  return kind === "float" || kind === "double";
}

/** In bytes; infinite for `varint` and `decimal`. */
export function widthOf({ kind }: CqlType): number {
  if (kind in integerWidths) return integerWidths[kind as keyof typeof integerWidths];
  if (kind === "float") return 4;
  return kind === "double" ? 8 : Infinity;
}

export function asNumber(type: CqlType, value: Uint8Array): number {
  if (isFloating(type)) return decodeFloating(value);
  return type.kind === "decimal" ? decimalToNumber(decodeDecimal(value)) : Number(decodeInteger(value));
}

export function asDecimal(type: CqlType, value: Uint8Array): Decimal {
  if (type.kind === "decimal") return decodeDecimal(value);
  if (!isFloating(type)) return wholeDecimal(decodeInteger(value));
  const number = decodeFloating(value);
  if (Number.isFinite(number)) return parseDecimal(formatFloatingWithPoint(value)) as Decimal;
  throw invalid(`${Number.isNaN(number) ? "A NaN" : "An infinite number"} cannot be converted into a decimal`);
}

/** To an integer type. A value that does not fit wraps around. */
export function fromInteger(type: CqlType, value: bigint): Uint8Array {
  return type.kind === "varint" ? encodeVarint(value) : encodeInteger(value, widthOf(type));
}

/** To a type of fixed width. As in Java, an integer stops at the ends of `int` or `bigint`, and NaN becomes 0. */
export function fromNumber(type: CqlType, value: number): Uint8Array {
  if (isFloating(type)) return type.kind === "float" ? encodeFloat(value) : encodeDouble(value);
  const limit = widthOf(type) === 8 ? 2 ** 63 : 2 ** 31;
  return fromInteger(type, value >= limit ? BigInt(limit) - 1n : BigInt(Math.trunc(Math.max(value, -limit)) || 0));
}

/** To `decimal` or an integer type, which drops the fraction. */
export function fromDecimal(type: CqlType, value: Decimal): Uint8Array {
  if (type.kind === "decimal") return encodeDecimal(value);
  // Each trailing zero adds a factor of two, so enough of them leave no bit of a fixed width set.
  return fromInteger(type, -value.scale >= 8 * widthOf(type) ? 0n : roundDecimal(value, "down"));
}

export function convertNumber(source: CqlType, target: CqlType, value: Uint8Array): Uint8Array {
  const viaNumber = isFloating(target) || (isFloating(source) && Number.isFinite(widthOf(target)));
  return viaNumber ? fromNumber(target, asNumber(source, value)) : fromDecimal(target, asDecimal(source, value));
}
