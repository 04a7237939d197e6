/** Scalar literals: which types each kind may stand for, and which it has when nothing else says. */
import { invalid } from "../../model/errors.ts";
import { type CqlType, isNative, type NativeType, type NativeTypeName, types } from "../../model/types/cql-type.ts";
import { fitsInteger, integerWidths } from "../../model/types/scalars.ts";
import { excerpt } from "../../model/types/text/excerpt.ts";
import { parseFields } from "../../model/types/text/parse-fields.ts";
import { parseScalar } from "../../model/types/text/parse-scalar.ts";
import { formatType } from "../../model/types/type-name.ts";
import type { Literal, LiteralKind } from "../syntax/ast/expression.ts";
import { type Constant, constant, type Receiver } from "./expression.ts";

/** The first type that can hold a literal is its own. */
const typesOfLiterals: Readonly<Record<LiteralKind, readonly NativeTypeName[]>> = {
  string: ["text", "ascii", "inet", "date", "time", "timestamp"],
  integer: [
    "int",
    "bigint",
    "varint",
    "tinyint",
    "smallint",
    "counter",
    "float",
    "double",
    "decimal",
    "date",
    "time",
    "timestamp",
  ],
  float: ["double", "decimal", "float"],
  boolean: ["boolean"],
  duration: ["duration"],
  uuid: ["uuid", "timeuuid"],
  hex: ["blob"],
};

/** The longest text of a 64-bit integer. */
const maxFixedIntegerLength = 20;

export function prepareLiteral(literal: Literal, receiver: Receiver | undefined): Constant {
  const type = receiver?.type ?? ownTypeOf(literal);
  if (mayStandFor(literal, type)) return constant(type, parseScalar(type.kind, literal.text));
  if (literal.literal === "string" && (type.kind === "tuple" || type.kind === "udt")) {
    return constant(type, parseFields(type, literal.text));
  }
  const what = `${literal.literal.toUpperCase()} constant (${excerpt(literal.text)})`;
  throw invalid(`Invalid ${what} for "${receiver?.name}" of type ${formatType(type)}`);
}

export function ownTypeOf(literal: Literal): NativeType {
  return typesOfLiterals[literal.literal]
    .map((name) => types[name])
    .find((type) => canHold(type, literal)) as NativeType;
}

export function mayStandFor({ literal }: Literal, type: CqlType): type is NativeType {
  return isNative(type) && typesOfLiterals[literal].includes(type.kind);
}

/** Whether a number lies within the range of a type that it may stand for. */
export function canHold({ kind }: CqlType, { literal, text }: Literal): boolean {
  if (literal === "integer" && kind in integerWidths) {
    const width = integerWidths[kind as keyof typeof integerWidths];
    return text.length <= maxFixedIntegerLength && fitsInteger(BigInt(text), width);
  }
  if (literal !== "float") return true;
  const isWord = !/\d/.test(text);
  return kind === "decimal" ? !isWord : isWord || Number.isFinite(Number(text));
}
