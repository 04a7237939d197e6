import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { types } from "../../../src/model/types/cql-type.ts";
import { fromJson } from "../../../src/model/types/json/from-json.ts";
import { parseJson } from "../../../src/model/types/json/parse-json.ts";
import { toJson } from "../../../src/model/types/json/to-json.ts";
import { listOf, mapOf, setOf, tupleOf } from "../../../src/model/types/type-relations.ts";
import { typedValues } from "../../support/value-arbitraries.ts";

const read = (type, text) => fromJson(type, parseJson(text));
const fields = [
  { name: "a", type: types.int },
  { name: "B", type: types.int },
];
const pair = { kind: "udt", keyspace: "ks", name: "pair", fields, frozen: true };

test("every value reads back from its JSON", () => {
  const readsBack = ({ type, values: [value] }) => read(type, toJson(type, value)).toHex() === value.toHex();
  return fc.assert(fc.property(typedValues(1), readsBack), { seed: 1, numRuns: 1000 });
});

test.each([
  [types.bigint, "115292150460684697.5e1", "1152921504606846975"],
  [types.int, '"17"', "17"],
  [types.double, "123123", "123123.0"],
  [types.double, "1e21", "1.0E21"],
  [types.double, '"NaN"', "null"],
  [types.decimal, "0.10000000000000000000001", "0.10000000000000000000001"],
  [types.timestamp, '"2017-12-27T11:57:42.5Z"', '"2017-12-27 11:57:42.500Z"'],
  [setOf(types.int), '"[2, 1, 2]"', "[1, 2]"],
  [mapOf(types.text, types.int), '{"__proto__": 1}', '{"__proto__": 1}'],
  [mapOf(types.float, types.int), '{"NaN": 1, "2": 3}', '{"2.0": 3, "NaN": 1}'],
  [pair, '{"A": 1}', '{"a": 1, "\\"B\\"": null}'],
])("case %# is normalized", (type, given, written) => {
  expect(toJson(type, read(type, given))).toBe(written);
});

test.each([
  [types.int, "1.5", "Unable to make int"],
  [types.int, '""', "Unable to make int"],
  [types.int, "1e1000000000", "digits"],
  [types.text, "1", "from a JSON number"],
  [types.text, '"\\ud800"', "Unable to make text"],
  [listOf(types.int), "[null]", "null is not supported"],
  [listOf(types.int), "[".repeat(200_000) + "]".repeat(200_000), "JSON"],
  [tupleOf([types.int, types.int]), "[1]", "expects 2 elements"],
  [pair, '{"B": 1}', "Unknown field 'b'"],
  [pair, "{a: 1}", "Could not decode"],
])("refuses bad JSON %#", (type, given, problem) => {
  expect(() => read(type, given)).toThrow(problem);
});
