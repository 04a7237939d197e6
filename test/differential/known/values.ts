/** Values that the two servers compute or write differently. */
import Decimal from "decimal.js";
import { formatScalar } from "../../../src/model/types/text/format-scalar.ts";
import { type CellPair, cells, spelling } from "./difference.ts";

const computed = /^(\w+ [-+*/%] |-|sum|avg|abs|round|collection_|CAST)/;
const msPerDay = 86_400_000;
const gregorianStartMs = Date.UTC(1582, 9, 15);

const floating = (bytes: Buffer) => (bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE());
const decimal = (bytes: Buffer) => new Decimal(formatScalar("decimal", bytes));
/** A date or a timestamp, in milliseconds. */
const instant = (bytes: Buffer) =>
  bytes.length === 4 ? (bytes.readUInt32BE() - 2 ** 31) * msPerDay : Number(bytes.readBigInt64BE());

function areBothNaN({ type, messina, cassandra }: CellPair): boolean {
  return /float|double/.test(type.kind) && Number.isNaN(floating(messina)) && Number.isNaN(floating(cassandra));
}

/** Java rounds a float to an `int` and a double to a `long`. */
function isBeyondJavaIntegers({ type, messina }: CellPair): boolean {
  return /float|double/.test(type.kind) && !(Math.abs(floating(messina)) < 2 ** (messina.length * 8 - 1));
}

function differInScale({ type, messina, cassandra }: CellPair): boolean {
  return type.kind === "decimal" && decimal(messina).equals(decimal(cassandra));
}

function isRoundedUpBefore1970({ messina, cassandra }: CellPair): boolean {
  return instant(messina) < 0 && instant(cassandra) - instant(messina) === (messina.length === 4 ? msPerDay : 1);
}

function isJulian({ type, messina }: CellPair): boolean {
  return /date|timestamp/.test(type.kind) && instant(messina) < gregorianStartMs + 40 * msPerDay;
}

const shortAddress = (address: string) => new URL(`http://[${address}]`).hostname.slice(1, -1);

export const valueDifferences = [
  spelling("IPv6 addresses as text", /([\da-f]{1,4}:){7}[\da-f]{1,4}/g, shortAddress),
  spelling("A duration of zero as text", /(?<=")0s(?=\\*")/g, () => ""),
  spelling("NaN and infinity as JSON keys", /(?<=")(NaN|-?Infinity)(?=\\*":)/g, () => "null"),
  spelling("Floating-point numbers as text", /(?<![\w.:-])-?\d+(\.\d+)?(e[+-]?\d+)?(?![\w.:-])/gi, (number) =>
    new Decimal(number).valueOf(),
  ),
  cells("The bits of NaN", computed, areBothNaN),
  cells("Rounding large numbers", /^round/, isBeyondJavaIntegers),
  cells(
    "Overflow in avg",
    /^(collection_)?avg/,
    ({ type, messina }) => /float|double/.test(type.kind) && !Number.isFinite(floating(messina)),
  ),
  cells("The scale of computed decimals", computed, differInScale),
  cells("The average of decimals", /^(collection_)?avg/, ({ type }) => type.kind === "decimal"),
  cells("Casting to a large varint", /^CAST\(\w+ AS varint/, ({ messina }) => messina.length > 8),
  cells("Times before 1970", /^to(Date|Timestamp|UnixTimestamp)/, isRoundedUpBefore1970),
  cells("Arithmetic on dates before 1583", /^\w+ [-+] 1mo/, isJulian),
];
