/** Random types, and values of them that crowd around the edges of each order. */
import * as fc from "fast-check";
import { packSortedMap, packSortedSet } from "../../src/model/types/canonical.ts";
import { packList, packTuple, packVector } from "../../src/model/types/composites.ts";
import { nativeTypeNames, types } from "../../src/model/types/cql-type.ts";
import { listOf, mapOf, setOf, tupleOf } from "../../src/model/types/type-relations.ts";
import { int } from "../support/storage/engine.ts";

export const keyableTypes = nativeTypeNames
  .filter((name) => name !== "duration" && name !== "counter")
  .map((name) => types[name]);

export const compositeType = fc.letrec((tie) => ({
  part: fc.oneof({ maxDepth: 2 }, fc.constantFrom(...keyableTypes), tie("composite")),
  composite: fc.oneof(
    tie("part").map((element) => listOf(element, true)),
    tie("part").map((element) => setOf(element, true)),
    fc.tuple(tie("part"), tie("part")).map(([key, value]) => mapOf(key, value, true)),
    fc.array(tie("part"), { minLength: 1, maxLength: 3 }).map(tupleOf),
    tie("part").map((element) => ({ kind: "vector", element, dimensions: 2 })),
  ),
})).composite;

const edgyByte = fc.constantFrom(0, 0, 1, 0x10, 0x7f, 0x80, 0xfe, 0xff);
const bytes = (minLength, maxLength = minLength) =>
  fc.array(edgyByte, { minLength, maxLength }).map((list) => Buffer.from(list));
const few = (value) => fc.array(value, { maxLength: 3 });

function floating(width) {
  const special = fc.constantFrom(Number.NaN, 0, -0, Infinity, -Infinity, 1.5, -1.5).map((value) => {
    const encoded = Buffer.alloc(width);
    encoded[width === 4 ? "writeFloatBE" : "writeDoubleBE"](value);
    return encoded;
  });
  return fc.oneof(special, bytes(width));
}

function uuid(versions) {
  return fc
    .tuple(fc.oneof(bytes(8), fc.constant(Buffer.alloc(8))), bytes(8), fc.constantFrom(...versions))
    .map(([high, low, version]) => {
      const value = Buffer.concat([high, low]);
      value[6] = (value[6] & 0x0f) | (version << 4);
      return value;
    });
}

const roundNumber = fc.constantFrom(0, 1, 10, 100, 1000, -1, -10, -100, 15, 150).map(int);
const varint = fc.oneof(
  { weight: 9, arbitrary: fc.oneof(bytes(1, 4), roundNumber, bytes(7, 20)) },
  { weight: 1, arbitrary: bytes(126, 129) },
);
const scale = fc.constantFrom(0, 0, 1, 2, 3, -1, -2, 40, 2 ** 31 - 1, -(2 ** 31));

/** Never the empty value. */
export function valueOfType(type) {
  switch (type.kind) {
    case "list":
      return few(valueOfType(type.element)).map(packList);
    case "set":
      return few(valueOfType(type.element)).map((elements) => packSortedSet(type.element, elements));
    case "map":
      return few(fc.tuple(valueOfType(type.key), valueOfType(type.value))).map((entries) =>
        packSortedMap(type.key, entries),
      );
    case "tuple": {
      const fields = fc.tuple(...type.elements.map((element) => fc.option(valueOfType(element), { freq: 3 })));
      return fc.tuple(fields, fc.integer({ min: 1, max: 4 })).map(([all, count]) => packTuple(all.slice(0, count)));
    }
    case "vector":
      return fc.tuple(valueOfType(type.element), valueOfType(type.element)).map((pair) => packVector(type, pair));
    default:
      return scalars[type.kind];
  }
}

const scalars = {
  ascii: bytes(1, 3),
  blob: bytes(1, 20),
  text: bytes(1, 3),
  inet: fc.oneof(bytes(4), bytes(16)),
  boolean: fc.constantFrom(Buffer.of(0), Buffer.of(1)),
  tinyint: bytes(1),
  smallint: bytes(2),
  int: bytes(4),
  date: bytes(4),
  bigint: bytes(8),
  time: bytes(5).map((low) => Buffer.concat([Buffer.alloc(3), low])),
  timestamp: bytes(8),
  float: floating(4),
  double: floating(8),
  uuid: uuid([0, 1, 1, 4, 15]),
  timeuuid: uuid([1]),
  varint,
  decimal: fc.tuple(scale.map(int), varint).map((parts) => Buffer.concat(parts)),
};
