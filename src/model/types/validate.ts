/**
 * Checks that bytes from a client are a value of a type. Everything behind this border, the engine included, trusts
 * them. A validator is chosen once for a type, works in place, and allocates nothing while the value is valid.
 */
import { readInt32 } from "../byte-span.ts";
import { uuidVersion } from "../uuid.ts";
import {
  type CollectionType,
  type CqlType,
  type NativeTypeName,
  type VectorType,
  vectorElementBytes,
} from "./cql-type.ts";
import { maxVarintBytes } from "./scalars.ts";
import { innerTypesOf } from "./type-relations.ts";
import { isAsciiAt, isUtf8At } from "./utf8.ts";
import { readVintLength, vintBytes } from "./vint.ts";

/** Gives what is wrong with the value, or undefined if it is valid. */
export type Validator = (bytes: Uint8Array, start: number, length: number) => string | undefined;

export const nullInCollection = "null is not supported inside collections";

export function validatorOf(type: CqlType): Validator {
  switch (type.kind) {
    case "list":
    case "set":
    case "map":
      return collectionValidator(type, false);
    case "tuple":
    case "udt":
      return fieldsValidator(innerTypesOf(type).map(validatorOf));
    case "vector":
      return vectorValidator(type);
    default:
      return scalarValidators[type.kind];
  }
}

/** Lets a list hold nulls, since its type does not tell whether it follows IN. Evaluation refuses them elsewhere. */
export function boundValueValidatorOf(type: CqlType): Validator {
  return type.kind === "list" ? collectionValidator(type, true) : validatorOf(type);
}

function collectionValidator(type: CollectionType, allowsNull: boolean): Validator {
  const validators = innerTypesOf(type).map(validatorOf);
  const truncated = `Not enough bytes to read a ${type.kind}`;
  return (bytes, start, length) => {
    if (length < 4) return truncated;
    const end = start + length;
    const count = readInt32(bytes, start) * validators.length;
    if (count < 0) return `The data cannot be deserialized as a ${type.kind}`;
    let at = start + 4;
    for (let index = 0; index < count; index++) {
      if (!holdsPart(bytes, at, end)) return truncated;
      if (!allowsNull && readInt32(bytes, at) === -1) return nullInCollection;
      const problem = validatePart(validators[index % validators.length] as Validator, bytes, at);
      if (problem !== undefined) return problem;
      at = endOfPart(bytes, at);
    }
    return at === end ? undefined : `Unexpected extraneous bytes after ${type.kind} value`;
  };
}

function fieldsValidator(validators: readonly Validator[]): Validator {
  return (bytes, start, length) => {
    const end = start + length;
    for (let at = start, index = 0; at < end; at = endOfPart(bytes, at), index++) {
      if (index === validators.length) return `Expected at most ${validators.length} fields, but got more`;
      if (!holdsPart(bytes, at, end)) return `Not enough bytes to read field ${index}`;
      const problem = validatePart(validators[index] as Validator, bytes, at);
      if (problem !== undefined) return problem;
    }
    return undefined;
  };
}

/** A part is an element or a field: a 32-bit length and its bytes. */
function holdsPart(bytes: Uint8Array, at: number, end: number): boolean {
  return at + 4 <= end && endOfPart(bytes, at) <= end;
}

function endOfPart(bytes: Uint8Array, at: number): number {
  return at + 4 + Math.max(readInt32(bytes, at), 0);
}

function validatePart(validate: Validator, bytes: Uint8Array, at: number): string | undefined {
  const length = readInt32(bytes, at);
  if (length < -1) return "An unset value is not supported inside another value";
  return length === -1 ? undefined : validate(bytes, at + 4, length);
}

function vectorValidator({ element, dimensions }: VectorType): Validator {
  const validate = validatorOf(element);
  const width = vectorElementBytes(element);
  const wrongSize = `Expected a vector of exactly ${dimensions} elements`;
  return (bytes, start, length) => {
    const end = start + length;
    let at = start;
    for (let index = 0; index < dimensions; index++) {
      const from = width === undefined && at < end ? at + vintBytes(bytes[at] as number) : at;
      if (at === end || from > end) return wrongSize;
      at = from + (width ?? readVintLength(bytes, at));
      const problem = at > end ? wrongSize : validate(bytes, from, at - from);
      if (problem !== undefined) return problem;
    }
    return at === end ? undefined : wrongSize;
  };
}

function wrongWidth(width: number, length: number): string | undefined {
  return length === width || length === 0 ? undefined : `Expected ${width} or 0 bytes, but got ${length}`;
}

function fixedWidth(width: number): Validator {
  return (_bytes, _start, length) => wrongWidth(width, length);
}

const nanosecondsPerDay = 86_400e9;

function validateTime(bytes: Uint8Array, start: number, length: number): string | undefined {
  if (length !== 8) return wrongWidth(8, length);
  const nanoseconds = readInt32(bytes, start) * 2 ** 32 + (readInt32(bytes, start + 4) >>> 0);
  return nanoseconds >= 0 && nanoseconds < nanosecondsPerDay ? undefined : "A time must lie within one day";
}

function validateTimeUuid(bytes: Uint8Array, start: number, length: number): string | undefined {
  if (length !== 16) return wrongWidth(16, length);
  return uuidVersion(bytes, start) === 1 ? undefined : "Unsupported UUID version: a timeuuid must be of version 1";
}

function validateVarint(_bytes: Uint8Array, _start: number, length: number): string | undefined {
  return length <= maxVarintBytes ? undefined : `A number may take at most ${maxVarintBytes} bytes`;
}

function validateDecimal(bytes: Uint8Array, start: number, length: number): string | undefined {
  if (length > 4) return validateVarint(bytes, start + 4, length - 4);
  return length === 0 ? undefined : `Expected 0 or at least 5 bytes, but got ${length}`;
}

function validateDuration(bytes: Uint8Array, start: number, length: number): string | undefined {
  if (length === 0) return undefined;
  const end = start + length;
  let at = start;
  let signsSeen = 0;
  for (let part = 0; part < 3; part++) {
    const next = at < end ? at + vintBytes(bytes[at] as number) : Infinity;
    if (next > end) return "Not enough bytes to read the months, days and nanoseconds of a duration";
    const zigzag = readVintLength(bytes, at);
    if (part < 2 && zigzag >= 2 ** 32) return "The months and days of a duration must be 32 bit integers";
    if (zigzag !== 0) signsSeen |= 1 << ((bytes[next - 1] as number) & 1);
    at = next;
  }
  if (signsSeen === 0b11) return "The duration months, days and nanoseconds must be all of the same sign";
  return at === end ? undefined : "Unexpected extraneous bytes after duration value";
}

const scalarValidators: Readonly<Record<NativeTypeName, Validator>> = {
  ascii: (bytes, start, length) => (isAsciiAt(bytes, start, length) ? undefined : "Invalid ASCII character"),
  bigint: fixedWidth(8),
  blob: () => undefined,
  boolean: fixedWidth(1),
  counter: fixedWidth(8),
  date: fixedWidth(4),
  decimal: validateDecimal,
  double: fixedWidth(8),
  duration: validateDuration,
  float: fixedWidth(4),
  inet: (_bytes, _start, length) =>
    length === 4 || length === 16 || length === 0 ? undefined : `Expected 4, 16 or 0 bytes, but got ${length}`,
  int: fixedWidth(4),
  smallint: fixedWidth(2),
  text: (bytes, start, length) => (isUtf8At(bytes, start, length) ? undefined : "The string is not valid UTF-8"),
  time: validateTime,
  timestamp: fixedWidth(8),
  timeuuid: validateTimeUuid,
  tinyint: fixedWidth(1),
  uuid: fixedWidth(16),
  varint: validateVarint,
};
