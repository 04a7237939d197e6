/** The arithmetic operators, as overloads for every pair of types that they work on. */
import { invalid } from "../../model/errors.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import {
  atCommonScale,
  type Decimal,
  decodeDecimal,
  divideDecimals,
  encodeDecimal,
} from "../../model/types/decimal.ts";
import { decodeDuration, negateDuration } from "../../model/types/duration.ts";
import { concatValues, decodeFloating, decodeInteger } from "../../model/types/scalars.ts";
import type { ArithmeticOperator } from "../syntax/ast/expression.ts";
import { asDecimal, asNumber, fromInteger, fromNumber, isFloating, numericTypes, widthOf } from "./numbers.ts";
import { failing, type Overload, overload } from "./overload.ts";
import { addToDate, addToTimestamp } from "./time-arithmetic.ts";

type Operation = (left: Uint8Array, right: Uint8Array) => Uint8Array;

export function operatorOverloads(operator: ArithmeticOperator): Overload[] {
  const define = (left: CqlType, right: CqlType, result: CqlType, operation: Operation) => {
    const what = `the operation '${left.kind} ${operator} ${right.kind}'`;
    return overload(operator, [left, right], result, failing(operator, [left, right], what, operation));
  };
  const overloads = numericTypes.flatMap((left) =>
    numericTypes.map((right) =>
      define(left, right, resultTypeOf(left, right), numericOperation(operator, left, right)),
    ),
  );
  if (operator !== "+" && operator !== "-") return overloads;
  const signed = (duration: Uint8Array) =>
    operator === "+" ? decodeDuration(duration) : negateDuration(decodeDuration(duration));
  overloads.push(
    define(types.timestamp, types.duration, types.timestamp, (time, duration) =>
      addToTimestamp(time, signed(duration)),
    ),
    define(types.date, types.duration, types.date, (date, duration) => addToDate(date, signed(duration))),
  );
  if (operator === "-") return overloads;
  for (const left of [types.text, types.ascii]) {
    for (const right of [types.text, types.ascii]) {
      overloads.push(
        define(left, right, left === right ? left : types.text, (head, tail) => concatValues([head, tail])),
      );
    }
  }
  return overloads;
}

export function negationOverloads(): Overload[] {
  return numericTypes.map((type) => overload("-", [type], resultTypeOf(type, type), (value) => negate(type, value)));
}

export function negate(type: CqlType, value: Uint8Array): Uint8Array {
  if (isFloating(type)) return fromNumber(type, -decodeFloating(value));
  if (type.kind !== "decimal") return fromInteger(type, -decodeInteger(value));
  const { unscaled, scale } = decodeDecimal(value);
  return encodeDecimal({ unscaled: -unscaled, scale });
}

const wholeTypes = [types.tinyint, types.smallint, types.int, types.bigint, types.varint];
const fractionalTypes = [types.float, types.double, types.decimal];

/** As wide as the wider operand, and with a fraction if either has one. */
function resultTypeOf(left: CqlType, right: CqlType): CqlType {
  const hasFraction = fractionalTypes.some(({ kind }) => kind === left.kind || kind === right.kind);
  const width = Math.max(widthOf(left), widthOf(right));
  return (hasFraction ? fractionalTypes : wholeTypes).find((type) => widthOf(type) >= width) as CqlType;
}

function numericOperation(operator: ArithmeticOperator, leftType: CqlType, rightType: CqlType): Operation {
  const type = resultTypeOf(leftType, rightType);
  if (isFloating(type)) {
    const operand = (from: CqlType, value: Uint8Array) =>
      type.kind === "float" ? Math.fround(asNumber(from, value)) : asNumber(from, value);
    return (left, right) => fromNumber(type, onNumbers[operator](operand(leftType, left), operand(rightType, right)));
  }
  return (left, right) => {
    const [one, other] = [asDecimal(leftType, left), asDecimal(rightType, right)];
    if (other.unscaled === 0n && (operator === "/" || operator === "%")) {
      throw invalid(Number.isFinite(widthOf(type)) ? "/ by zero" : "BigInteger divide by zero");
    }
    if (type.kind === "decimal") return encodeDecimal(onDecimals(operator, one, other));
    return fromInteger(type, onIntegers[operator](one.unscaled, other.unscaled));
  };
}

function onDecimals(operator: ArithmeticOperator, left: Decimal, right: Decimal): Decimal {
  if (operator === "*") return { unscaled: left.unscaled * right.unscaled, scale: left.scale + right.scale };
  return operator === "/" ? divideDecimals(left, right) : atCommonScale(left, right, onIntegers[operator]);
}

type Operations<Operand> = Readonly<Record<ArithmeticOperator, (left: Operand, right: Operand) => Operand>>;

const onNumbers: Operations<number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "%": (left, right) => left % right,
};

/** JavaScript's operators serve both kinds of number, which TypeScript has no way to say. */
const onIntegers = onNumbers as unknown as Operations<bigint>;
