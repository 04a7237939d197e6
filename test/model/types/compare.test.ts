import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { canonicalizerOf } from "../../../src/model/types/canonical.ts";
import { comparatorOf } from "../../../src/model/types/compare.ts";
import { packList, packMap, packTuple } from "../../../src/model/types/composites.ts";
import { types } from "../../../src/model/types/cql-type.ts";
import { toJson } from "../../../src/model/types/json/to-json.ts";
import { emptyValue, encodeInt } from "../../../src/model/types/scalars.ts";
import { parseScalar } from "../../../src/model/types/text/parse-scalar.ts";
import { listOf, mapOf, setOf, tupleOf } from "../../../src/model/types/type-relations.ts";
import { typedValues } from "../../support/value-arbitraries.ts";

function expectRising(type, values) {
  const compare = comparatorOf(type);
  for (const [leftIndex, left] of values.entries()) {
    const signs = values.map((right) => Math.sign(compare(left, right)) + 0);
    expect(signs).toEqual(values.map((_, rightIndex) => Math.sign(leftIndex - rightIndex)));
  }
}

test.each([
  ["tinyint", "-128 -1 0 127"],
  ["bigint", "-9223372036854775808 -256 -1 0 255 256 9223372036854775807"],
  ["varint", "-100000000000000000000 -129 -128 0 127 128 100000000000000000000"],
  ["double", "-Infinity -1 -5e-324 -0.0 0.0 5e-324 Infinity NaN"],
  ["decimal", "-1e2000000000 -10 -9.99 -1e-2000000000 0 1e-2000000000 0.99 1 1.01 1e2000000000"],
  ["date", "-0001-01-01 1969-12-31 1970-01-01 20000-01-01"],
  ["text", "A a aa \uffff 😀"],
  [
    "uuid",
    `ffffffff-0000-0000-0000-000000000000 ffffffff-0000-1000-0000-000000000000 00000000-0001-1000-7f00-000000000000
     00000000-0001-1000-8000-000000000000 00000000-0001-4000-0000-000000000000 ffffffff-0000-4000-0000-000000000000`,
  ],
  [
    "timeuuid",
    `ffffffff-0000-1000-0000-000000000000 00000000-0001-1000-8080-000000000000 00000000-0001-1000-8000-000000000000
     00000000-0001-1000-7f00-000000000000 00000000-0000-1001-0000-000000000000`,
  ],
])("%s values rise from the empty one", (kind, texts) => {
  expectRising(types[kind], [emptyValue, ...texts.split(/\s+/).map((text) => parseScalar(kind, text))]);
});

test("decimals are equal whatever their scale", () => {
  expect(comparatorOf(types.decimal)(parseScalar("decimal", "1.0"), parseScalar("decimal", "100e-2"))).toBe(0);
});

const ints = (...numbers) => numbers.map((number) => (number === null ? null : encodeInt(number)));

test("lists go by their elements, then by length", () => {
  expectRising(
    listOf(types.int),
    [[], [-1, 5], [1], [1, 0], [2]].map((list) => packList(ints(...list))),
  );
});

test("a null field sorts first, and a missing one is null", () => {
  const type = tupleOf([types.int, types.int]);
  expectRising(
    type,
    [[null, 9], [1, null], [1, -5], [2]].map((fields) => packTuple(ints(...fields))),
  );
  expect(comparatorOf(type)(packTuple(ints(1)), packTuple(ints(1, null)))).toBe(0);
});

test("every type's order is total", () => {
  const property = fc.property(typedValues(4), ({ type, values }) => {
    const compare = comparatorOf(type);
    const sorted = values.toSorted(compare);
    return sorted.every((left, index) =>
      sorted.slice(index).every((right) => compare(left, right) <= 0 && compare(right, left) >= 0),
    );
  });
  return fc.assert(property, { seed: 1, numRuns: 300 });
});

test("sets and maps are sorted and lose their repeats at every depth", () => {
  const type = tupleOf([mapOf(setOf(types.int), types.int)]);
  const entry = (key, value) => [packList(ints(...key)), encodeInt(value)];
  const sent = packTuple([packMap([entry([2, 1], 1), entry([0, -1, 0], 2), entry([1, 2], 3)])]);
  expect(toJson(type, canonicalizerOf(type)(sent))).toBe('[{"[-1, 0]": 2, "[1, 2]": 3}]');
});
