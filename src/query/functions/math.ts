/** Cassandra's mathematical functions. Each gives a value of its argument's type. */
import type { Decimal as DecimalJs } from "decimal.js";
import { invalid } from "../../model/errors.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import { type Decimal, parseDecimal, roundDecimal, wholeDecimal } from "../../model/types/decimal.ts";
import { asDecimal, asNumber, fromDecimal, fromNumber, isFloating, numericTypes, widthOf } from "./numbers.ts";
import { negate } from "./operators.ts";
import { type FunctionFamily, failing, type NativeFunction, overload } from "./overload.ts";

/** The significant digits of an exponential or logarithm of a `decimal` or `varint`. */
const inexactDigits = 32;

function onEveryNumber(compute: (type: CqlType, value: Uint8Array) => Uint8Array): NativeFunction {
  return ({ name }) =>
    numericTypes.map((type) =>
      overload(
        name,
        [type],
        type,
        failing(name, [type], `${name}()`, (value) => compute(type, value)),
      ),
    );
}

function inexact(onNumber: (value: number) => number, onDecimal: (value: DecimalJs) => DecimalJs): NativeFunction {
  return onEveryNumber((type, value) => {
    if (Number.isFinite(widthOf(type))) return fromNumber(type, onNumber(asNumber(type, value)));
    const result = parseDecimal(onDecimal(approximate(asDecimal(type, value))).toString());
    if (!result) throw invalid("The result is not a finite number");
    return fromDecimal(type, result);
  });
}

function approximate({ unscaled, scale }: Decimal): DecimalJs {
  // Loaded at first use, which most nodes never come to.
  const library: typeof DecimalJs = require("decimal.js");
  const Approximation = library.clone({ precision: inexactDigits, rounding: library.ROUND_HALF_EVEN });
  return new Approximation(`${unscaled}e${-scale}`).toSignificantDigits(2 * inexactDigits);
}

function abs(type: CqlType, value: Uint8Array): Uint8Array {
  const signByte = value[type.kind === "decimal" ? 4 : 0] as number;
  return signByte < 0x80 ? value : negate(type, value);
}

function round(type: CqlType, value: Uint8Array): Uint8Array {
  if (isFloating(type)) return fromNumber(type, Math.round(asNumber(type, value)) + 0);
  const decimal = asDecimal(type, value);
  return decimal.scale <= 0 ? value : fromDecimal(type, wholeDecimal(roundDecimal(decimal, "half-up")));
}

export const mathFunctions: FunctionFamily = {
  abs: onEveryNumber(abs),
  round: onEveryNumber(round),
  exp: inexact(Math.exp, (value) => value.exp()),
  log: inexact(Math.log, (value) => value.ln()),
  log10: inexact(Math.log10, (value) => value.log(10)),
};
