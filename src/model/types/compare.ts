/** The order of each type's values, as Cassandra defines it. The empty value sorts first in every type. */
import { uuidVersion } from "../uuid.ts";
import { fieldTypesOf, unpackList, unpackTuple, unpackVector } from "./composites.ts";
import type { CqlType, NativeTypeName } from "./cql-type.ts";
import { compareDecimals, decodeDecimal, signOf } from "./decimal.ts";
import { decodeFloating, decodeInteger, type Value } from "./scalars.ts";
import { innerTypesOf } from "./type-relations.ts";

/** Takes valid values, and gives a negative number, zero or a positive number. */
export type Comparator = (left: Uint8Array, right: Uint8Array) => number;

export function comparatorOf(type: CqlType): Comparator {
  const compare = nonEmptyComparatorOf(type);
  return (left, right) => (left.length && right.length ? compare(left, right) : left.length - right.length);
}

function nonEmptyComparatorOf(type: CqlType): Comparator {
  switch (type.kind) {
    case "list":
    case "set":
    case "map":
      return sequenceComparator(innerTypesOf(type), unpackList);
    case "tuple":
    case "udt": {
      const fieldTypes = fieldTypesOf(type);
      return sequenceComparator(fieldTypes, (value) => unpackTuple(value, fieldTypes.length));
    }
    case "vector":
      return sequenceComparator([type.element], (value) => unpackVector(type, value));
    default:
      return scalarComparators[type.kind];
  }
}

/** Part by part, with null first. The types repeat, which makes a map its keys and values in turn. */
function sequenceComparator(types: readonly CqlType[], unpack: (value: Uint8Array) => readonly Value[]): Comparator {
  const comparators = types.map(comparatorOf);
  return (left, right) => {
    const lefts = unpack(left);
    const rights = unpack(right);
    for (let index = 0; index < lefts.length && index < rights.length; index++) {
      const [one, other] = [lefts[index], rights[index]];
      const compare = comparators[index % comparators.length] as Comparator;
      const order = one && other ? compare(one, other) : Number(one !== null) - Number(other !== null);
      if (order !== 0) return order;
    }
    return lefts.length - rights.length;
  };
}

const compareBytes: Comparator = (left, right) => Buffer.compare(left, right);

/** Flipping the top bit compares a byte as signed. */
function compareAt(left: Uint8Array, right: Uint8Array, index: number, flip: number): number {
  return ((left[index] as number) ^ flip) - ((right[index] as number) ^ flip);
}

function compareSigned(left: Uint8Array, right: Uint8Array): number {
  let order = compareAt(left, right, 0, 0x80);
  for (let index = 1; order === 0 && index < left.length; index++) order = compareAt(left, right, index, 0);
  return order;
}

/** NaN is the greatest value and equals itself, and -0.0 is less than 0.0. */
function compareFloating(leftBytes: Uint8Array, rightBytes: Uint8Array): number {
  const left = decodeFloating(leftBytes);
  const right = decodeFloating(rightBytes);
  if (Number.isNaN(left) || Number.isNaN(right)) return Number(Number.isNaN(left)) - Number(Number.isNaN(right));
  if (left === right) return Number(Object.is(right, -0)) - Number(Object.is(left, -0));
  return left < right ? -1 : 1;
}

/** The bytes of a time UUID's version and time, from the most significant. */
const timeByteOrder = [6, 7, 4, 5, 0, 1, 2, 3];

function compareByTime(left: Uint8Array, right: Uint8Array, tailFlip: number): number {
  for (let step = 0; step < 16; step++) {
    const order = compareAt(left, right, timeByteOrder[step] ?? step, step < 8 ? 0 : tailFlip);
    if (order !== 0) return order;
  }
  return 0;
}

/** By version; then time UUIDs by their time, and all others by their bytes. */
function compareUuids(left: Uint8Array, right: Uint8Array): number {
  const version = uuidVersion(left);
  return version - uuidVersion(right) || (version === 1 ? compareByTime(left, right, 0) : compareBytes(left, right));
}

const scalarComparators: Readonly<Record<NativeTypeName, Comparator>> = {
  ascii: compareBytes,
  bigint: compareSigned,
  blob: compareBytes,
  boolean: (left, right) => Number(left[0] !== 0) - Number(right[0] !== 0),
  counter: compareSigned,
  date: compareBytes,
  decimal: (left, right) => compareDecimals(decodeDecimal(left), decodeDecimal(right)),
  double: compareFloating,
  duration: compareBytes,
  float: compareFloating,
  inet: compareBytes,
  int: compareSigned,
  smallint: compareSigned,
  text: compareBytes,
  time: compareSigned,
  timestamp: compareSigned,
  timeuuid: (left, right) => compareByTime(left, right, 0x80),
  tinyint: compareSigned,
  uuid: compareUuids,
  varint: (left, right) => signOf(decodeInteger(left) - decodeInteger(right)),
};
