/**
 * Packs and unpacks collections, tuples, user types and vectors. Unpacking expects a valid value and gives views of
 * it. Packing neither checks nor sorts: see `canonical.ts` for sets and maps in their order.
 */
import { readInt32, writeInt32 } from "../byte-span.ts";
import { type CqlType, type TupleType, type UserType, type VectorType, vectorElementBytes } from "./cql-type.ts";
import { checkComputedSize, concatValues, type Value } from "./scalars.ts";
import { encodeUnsignedVint, readVintLength, vintBytes } from "./vint.ts";

export type MapEntry = readonly [key: Uint8Array, value: Uint8Array];

/** A list or a set. Only the list of an IN may hold nulls. */
export function packList(elements: readonly Value[]): Uint8Array {
  return packValues(elements, elements.length);
}

export function unpackList(bytes: Uint8Array): Uint8Array[] {
  return unpackValues(bytes, 4) as Uint8Array[];
}

/** The list of an IN. */
export function unpackNullableList(bytes: Uint8Array): Value[] {
  return unpackValues(bytes, 4);
}

export function packMap(entries: readonly MapEntry[]): Uint8Array {
  return packValues(entries.flat(), entries.length);
}

export function unpackMap(bytes: Uint8Array): MapEntry[] {
  return pairUp(unpackList(bytes));
}

/** Takes keys and values in turn. */
export function pairUp(values: readonly Uint8Array[]): MapEntry[] {
  const entries: MapEntry[] = [];
  for (let at = 0; at < values.length; at += 2) entries.push([values[at], values[at + 1]] as MapEntry);
  return entries;
}

/** The number of elements of a list or set, or of entries of a map. */
export function collectionSize(bytes: Uint8Array): number {
  return bytes.length === 0 ? 0 : readInt32(bytes, 0);
}

/** A tuple or a user type. */
export function packTuple(fields: readonly Value[]): Uint8Array {
  return packValues(fields, undefined);
}

/** A value may end before its type does, as one written before a field was added; the rest is null. */
export function unpackTuple(bytes: Uint8Array, fieldCount: number): Value[] {
  const fields = unpackValues(bytes, 0);
  while (fields.length < fieldCount) fields.push(null);
  return fields;
}

export function fieldTypesOf(type: TupleType | UserType): readonly CqlType[] {
  return type.kind === "tuple" ? type.elements : type.fields.map((field) => field.type);
}

export function packVector(type: VectorType, elements: readonly Uint8Array[]): Uint8Array {
  if (vectorElementBytes(type.element) !== undefined) return concatValues(elements);
  return concatValues(elements.flatMap((element) => [encodeUnsignedVint(BigInt(element.length)), element]));
}

export function unpackVector(type: VectorType, bytes: Uint8Array): Uint8Array[] {
  const width = vectorElementBytes(type.element);
  const elements: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; ) {
    const start = width === undefined ? at + vintBytes(bytes[at] as number) : at;
    at = start + (width ?? readVintLength(bytes, at));
    elements.push(bytes.subarray(start, at));
  }
  return elements;
}

function packValues(values: readonly Value[], count: number | undefined): Uint8Array {
  let at = count === undefined ? 0 : 4;
  const bytes = new Uint8Array(
    checkComputedSize(values.reduce((total, value) => total + 4 + (value?.length ?? 0), at)),
  );
  if (count !== undefined) writeInt32(bytes, 0, count);
  for (const value of values) {
    writeInt32(bytes, at, value?.length ?? -1);
    if (value) bytes.set(value, at + 4);
    at += 4 + (value?.length ?? 0);
  }
  return bytes;
}

function unpackValues(bytes: Uint8Array, start: number): Value[] {
  const values: Value[] = [];
  for (let at = start; at < bytes.length; ) {
    const length = readInt32(bytes, at);
    at += 4;
    values.push(length < 0 ? null : bytes.subarray(at, at + length));
    if (length > 0) at += length;
  }
  return values;
}
