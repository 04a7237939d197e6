/** Generates CQL types, and valid values of them in canonical form, for property tests. */
import * as fc from "fast-check";
import { packSortedMap, packSortedSet } from "../../src/model/types/canonical.ts";
import { fieldTypesOf, packList, packTuple, packVector } from "../../src/model/types/composites.ts";
import { type CqlType, type NativeTypeName, types } from "../../src/model/types/cql-type.ts";
import { encodeDecimal } from "../../src/model/types/decimal.ts";
import { encodeDuration, negateDuration } from "../../src/model/types/duration.ts";
import {
  encodeBigint,
  encodeBoolean,
  encodeDouble,
  encodeFloat,
  encodeText,
  encodeVarint,
} from "../../src/model/types/scalars.ts";
import { listOf, mapOf, setOf, tupleOf } from "../../src/model/types/type-relations.ts";

const bytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
const magnitude = (bits: bigint) => fc.bigInt({ min: 0n, max: 2n ** bits - 1n });

export const scalarValues: Record<NativeTypeName, fc.Arbitrary<Uint8Array>> = {
  ascii: fc.string({ unit: "binary-ascii" }).map(encodeText),
  bigint: bytes(8),
  blob: fc.uint8Array(),
  boolean: fc.boolean().map(encodeBoolean),
  counter: bytes(8),
  date: bytes(4),
  decimal: fc
    .record({ unscaled: fc.bigInt(), scale: fc.oneof(fc.integer({ min: -9, max: 90 }), fc.integer()) })
    .map(encodeDecimal),
  double: fc.double({ noDefaultInfinity: true, noNaN: true }).map(encodeDouble),
  duration: fc
    .tuple(fc.record({ months: magnitude(31n), days: magnitude(31n), nanoseconds: magnitude(63n) }), fc.boolean())
    .map(([duration, negative]) => encodeDuration(negative ? negateDuration(duration) : duration)),
  float: fc.float({ noDefaultInfinity: true, noNaN: true }).map(encodeFloat),
  inet: fc.oneof(
    bytes(4),
    bytes(16),
    bytes(16).map((address) => address.map((byte) => (byte < 200 ? 0 : byte))),
  ),
  int: bytes(4),
  smallint: bytes(2),
  text: fc.string({ unit: "binary" }).map(encodeText),
  time: fc.integer({ min: 0, max: 86_400e9 - 1 }).map(encodeBigint),
  timestamp: bytes(8),
  timeuuid: bytes(16).map((uuid) => uuid.with(6, 0x10 | (uuid[6] & 0x0f))),
  tinyint: bytes(1),
  uuid: bytes(16),
  varint: fc.bigInt().map(encodeVarint),
};

function typesOfDepth(depth: number): fc.Arbitrary<CqlType> {
  const native = fc.constantFrom(...Object.values(types));
  if (depth === 0) return native;
  const inner = typesOfDepth(depth - 1);
  const several = fc.array(inner, { minLength: 1, maxLength: 3 });
  const fieldNames = ["plain", "Mixed", 'qu"oted'];
  return fc.oneof(
    native,
    inner.map((element) => listOf(element, true)),
    inner.map((element) => setOf(element, true)),
    fc.tuple(inner, inner).map(([key, value]) => mapOf(key, value, true)),
    several.map(tupleOf),
    fc.record({ kind: fc.constant("vector"), element: inner, dimensions: fc.integer({ min: 1, max: 3 }) }),
    several.map((all) => {
      const fields = all.map((type, index) => ({ name: fieldNames[index], type }));
      return { kind: "udt", keyspace: "ks", name: "thing", fields, frozen: true };
    }),
  );
}

function valuesOf(type: CqlType): fc.Arbitrary<Uint8Array> {
  const few = { maxLength: 4 };
  switch (type.kind) {
    case "list":
      return fc.array(valuesOf(type.element), few).map(packList);
    case "set":
      return fc.array(valuesOf(type.element), few).map((elements) => packSortedSet(type.element, elements));
    case "map":
      return fc
        .array(fc.tuple(valuesOf(type.key), valuesOf(type.value)), few)
        .map((entries) => packSortedMap(type.key, entries));
    case "vector":
      return fc
        .tuple(...Array(type.dimensions).fill(valuesOf(type.element)))
        .map((elements) => packVector(type, elements));
    case "tuple":
    case "udt":
      return fc.tuple(...fieldTypesOf(type).map((field) => fc.option(valuesOf(field)))).map(packTuple);
    default:
      return scalarValues[type.kind];
  }
}

/** A type with so many of its values. */
export function typedValues(count: number) {
  return typesOfDepth(2).chain((type) =>
    fc.record({ type: fc.constant(type), values: fc.array(valuesOf(type), { minLength: count, maxLength: count }) }),
  );
}
