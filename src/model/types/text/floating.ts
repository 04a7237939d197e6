/** `float` and `double` as text, with the fewest digits that read back as the same value. */
import { compareDecimals, type Decimal, parseDecimal } from "../decimal.ts";
import { decodeFloating } from "../scalars.ts";

const words: ReadonlyMap<string, number> = new Map([
  ["nan", Number.NaN],
  ["-nan", Number.NaN],
  ["infinity", Infinity],
  ["+infinity", Infinity],
  ["-infinity", -Infinity],
]);

export function parseDouble(text: string): number | undefined {
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : words.get(text.toLowerCase());
}

export function parseFloat32(text: string): number | undefined {
  const double = parseDouble(text);
  if (double === undefined) return undefined;
  const nearest = Math.fround(double);
  const neighbour = 2 * double - nearest;
  if (nearest === double || !Number.isFinite(neighbour) || Math.fround(neighbour) !== neighbour) return nearest;
  // Rounding to a double has landed halfway between two floats, so only the text can tell which is nearer.
  const side = compareDecimals(parseDecimal(text) as Decimal, parseDecimal(double.toExponential(100)) as Decimal);
  if (side === 0) return nearest;
  return side > 0 ? Math.max(nearest, neighbour) : Math.min(nearest, neighbour);
}

/** The double whose shortest digits are those of the value: 5.2 for the float that widens to 5.199999809265137. */
function shortestDouble(bytes: Uint8Array): number {
  const value = decodeFloating(bytes);
  if (bytes.length === 8 || value === 0) return value;
  for (let digits = 1; digits < 9; digits++) {
    if (parseFloat32(value.toPrecision(digits)) === value) return Number(value.toPrecision(digits));
  }
  return Number(value.toPrecision(9));
}

/** As ScyllaDB casts to text: `1`, `0.5`, `1e+20`. */
export function formatFloating(bytes: Uint8Array): string {
  const value = shortestDouble(bytes);
  if (isPlain(value, 1e-4, 1e16)) return plainText(value);
  return value.toExponential().replace(/(?<=e[+-])\d$/, "0$&");
}

/** As Cassandra writes JSON, always with a point: `1.0`, `0.5`, `1.0E20`. The value is finite. */
export function formatFloatingWithPoint(bytes: Uint8Array): string {
  const value = shortestDouble(bytes);
  const text = isPlain(value, 1e-3, 1e7) ? plainText(value) : value.toExponential().replace(/e\+?/, "E");
  return text.includes(".") ? text : text.replace(/\d+/, "$&.0");
}

function isPlain(value: number, from: number, below: number): boolean {
  return value === 0 || (Math.abs(value) >= from && Math.abs(value) < below);
}

function plainText(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}
