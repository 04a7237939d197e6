/**
 * Exact decimals that keep their scale, so that 1.0 and 1.00 read back as written. An exponent may be two billion,
 * so nothing here raises ten to a power without a bound.
 */
import { invalid } from "../errors.ts";
import { decodeInt, decodeInteger, encodeInt, encodeVarint, maxNumberDigits, numberTooLong } from "./scalars.ts";

/** The number `unscaled` × 10^-`scale`. */
export interface Decimal {
  readonly unscaled: bigint;
  readonly scale: number;
}

export type Rounding = "down" | "half-up" | "half-even";

/** A quotient has at least so many digits, and so many after the point, as in Cassandra. */
const minQuotientDigits = 32;
const maxQuotientScale = 1000;

export function encodeDecimal({ unscaled, scale }: Decimal): Uint8Array {
  if (scale !== (scale | 0)) throw invalid("The exponent of a decimal must fit in 32 bits");
  return Buffer.concat([encodeInt(scale), encodeVarint(unscaled)]);
}

export function decodeDecimal(bytes: Uint8Array): Decimal {
  return { unscaled: decodeInteger(bytes.subarray(4)), scale: decodeInt(bytes) };
}

export function wholeDecimal(unscaled: bigint): Decimal {
  return { unscaled, scale: 0 };
}

export function parseDecimal(text: string): Decimal | undefined {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole = "", fraction = "", exponent = "0"] = match;
  if (whole.length + fraction.length > maxNumberDigits) throw numberTooLong();
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** Plain where that needs no padding with zeros before the point and few after it; otherwise with an exponent. */
export function formatDecimal({ unscaled, scale }: Decimal): string {
  const sign = unscaled < 0n ? "-" : "";
  const digits = magnitude(unscaled).toString();
  const exponent = digits.length - 1 - scale;
  if (scale < 0 || exponent < -6) {
    return `${sign}${withPoint(digits, digits.length - 1)}E${exponent < 0 ? "" : "+"}${exponent}`;
  }
  return sign + withPoint(digits.padStart(scale + 1, "0"), scale);
}

function withPoint(digits: string, places: number): string {
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

export function compareDecimals(left: Decimal, right: Decimal): number {
  const sign = signOf(left.unscaled);
  if (sign !== signOf(right.unscaled) || sign === 0) return sign - signOf(right.unscaled);
  const order = left.scale === right.scale ? 0 : wholeDigits(left) - wholeDigits(right);
  if (order !== 0) return sign * order;
  // With their first digits in the same place, the scales differ by less than the digits that they have.
  const shift = 10n ** BigInt(Math.abs(left.scale - right.scale));
  return signOf(
    left.scale < right.scale ? left.unscaled * shift - right.unscaled : left.unscaled - right.unscaled * shift,
  );
}

/** Applies an operation, such as a sum or a remainder, that works on unscaled values of one scale. */
export function atCommonScale(
  left: Decimal,
  right: Decimal,
  operate: (left: bigint, right: bigint) => bigint,
): Decimal {
  const scale = Math.max(left.scale, right.scale);
  return {
    unscaled: operate(shifted(left.unscaled, scale - left.scale), shifted(right.unscaled, scale - right.scale)),
    scale,
  };
}

export function addDecimals(left: Decimal, right: Decimal): Decimal {
  return atCommonScale(left, right, (one, other) => one + other);
}

/** The divisor is not zero. */
export function divideDecimals(dividend: Decimal, divisor: Decimal): Decimal {
  const forPrecision = minQuotientDigits - (wholeDigits(dividend) - wholeDigits(divisor));
  const scale = Math.min(Math.max(forPrecision, minQuotientDigits, dividend.scale, divisor.scale), maxQuotientScale);
  const scaled = { unscaled: dividend.unscaled, scale: dividend.scale - divisor.scale - scale };
  return withoutTrailingZeros({ unscaled: roundDecimal(scaled, "half-up", divisor.unscaled), scale });
}

/** The whole number nearest to the decimal, or to its quotient by the divisor. */
export function roundDecimal(decimal: Decimal, rounding: Rounding, divisor = 1n): bigint {
  if (decimal.scale > 0 && wholeDigits(decimal) < 0) return 0n;
  const dividend = decimal.scale < 0 ? shifted(decimal.unscaled, -decimal.scale) : decimal.unscaled;
  const denominator = decimal.scale > 0 ? divisor * 10n ** BigInt(decimal.scale) : divisor;
  const quotient = dividend / denominator;
  const excess = 2n * magnitude(dividend % denominator) - magnitude(denominator);
  const staysAtTie = rounding === "half-even" && quotient % 2n === 0n;
  if (rounding === "down" || excess < 0n || (excess === 0n && staysAtTie)) return quotient;
  return quotient + BigInt(signOf(dividend) * signOf(denominator));
}

export function withoutTrailingZeros({ unscaled, scale }: Decimal): Decimal {
  if (unscaled === 0n) return wholeDecimal(0n);
  const digits = unscaled.toString();
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return { unscaled: BigInt(digits.slice(0, end)), scale: scale - (digits.length - end) };
}

export function decimalToNumber({ unscaled, scale }: Decimal): number {
  return Number(`${unscaled}e${-scale}`);
}

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function signOf(value: bigint): number {
  return Number(value > 0n) - Number(value < 0n);
}

/** The digits before the point; below zero, minus the zeros that follow it. */
function wholeDigits({ unscaled, scale }: Decimal): number {
  return magnitude(unscaled).toString().length - scale;
}

function shifted(unscaled: bigint, places: number): bigint {
  if (unscaled === 0n || places === 0) return unscaled;
  if (places > maxNumberDigits) throw numberTooLong();
  return unscaled * 10n ** BigInt(places);
}
