/** Reads a scalar from its text, as a literal or a JSON string gives it. */
import { invalid } from "../../errors.ts";
import { parseUuid, uuidVersion } from "../../uuid.ts";
import type { NativeTypeName } from "../cql-type.ts";
import { encodeDecimal, parseDecimal } from "../decimal.ts";
import { encodeDuration } from "../duration.ts";
import {
  encodeBoolean,
  encodeDouble,
  encodeFloat,
  encodeInteger,
  encodeText,
  encodeVarint,
  fitsInteger,
  integerWidths,
  maxNumberDigits,
  numberTooLong,
} from "../scalars.ts";
import { parseDuration } from "./duration-text.ts";
import { excerpt } from "./excerpt.ts";
import { parseDouble, parseFloat32 } from "./floating.ts";
import { parseInet } from "./inet.ts";
import { parseDate, parseTime, parseTimestamp } from "./temporal.ts";

export function parseScalar(kind: NativeTypeName, text: string): Uint8Array {
  const value = parsers[kind](text);
  if (value === undefined) throw invalid(`Unable to make ${kind} from '${excerpt(text)}'`);
  return value;
}

/** Gives undefined for text of the wrong form, unless it has a better reason to throw. */
type Parser = (text: string) => Uint8Array | undefined;

function encoding<Parsed>(parse: (text: string) => Parsed | undefined, encode: (parsed: Parsed) => Uint8Array): Parser {
  return (text) => {
    const parsed = parse(text);
    return parsed === undefined ? undefined : encode(parsed);
  };
}

function parseInteger(text: string): bigint | undefined {
  if (text.length > maxNumberDigits) throw numberTooLong();
  return /^[+-]?\d+$/.test(text) ? BigInt(text) : undefined;
}

function integerParser(kind: keyof typeof integerWidths): Parser {
  const width = integerWidths[kind];
  return encoding(parseInteger, (value) => {
    if (fitsInteger(value, width)) return encodeInteger(value, width);
    throw invalid(`Unable to make ${kind} from '${excerpt(String(value))}': the value is out of range`);
  });
}

function parseText(text: string): Uint8Array | undefined {
  return text.isWellFormed() ? encodeText(text) : undefined;
}

function parseAscii(text: string): Uint8Array {
  const bytes = encodeText(text);
  if (bytes.length !== text.length) throw invalid(`Invalid ASCII character in string literal: '${excerpt(text)}'`);
  return bytes;
}

function parseBlob(text: string): Uint8Array | undefined {
  return text.length % 2 === 0 && /^0x[\da-f]*$/i.test(text) ? Uint8Array.fromHex(text.slice(2)) : undefined;
}

function parseBoolean(text: string): Uint8Array | undefined {
  return /^(true|false)$/i.test(text) ? encodeBoolean(text.toLowerCase() === "true") : undefined;
}

function parseTimeUuid(text: string): Uint8Array | undefined {
  const uuid = parseUuid(text);
  if (!uuid || uuidVersion(uuid) === 1) return uuid;
  throw invalid(`Unsupported UUID version (${uuidVersion(uuid)}) in '${text}': a timeuuid must be of version 1`);
}

const parsers: Readonly<Record<NativeTypeName, Parser>> = {
  ascii: parseAscii,
  bigint: integerParser("bigint"),
  blob: parseBlob,
  boolean: parseBoolean,
  counter: integerParser("counter"),
  date: parseDate,
  decimal: encoding(parseDecimal, encodeDecimal),
  double: encoding(parseDouble, encodeDouble),
  duration: encoding(parseDuration, encodeDuration),
  float: encoding(parseFloat32, encodeFloat),
  inet: parseInet,
  int: integerParser("int"),
  smallint: integerParser("smallint"),
  text: parseText,
  time: parseTime,
  timestamp: parseTimestamp,
  timeuuid: parseTimeUuid,
  tinyint: integerParser("tinyint"),
  uuid: parseUuid,
  varint: encoding(parseInteger, encodeVarint),
};
