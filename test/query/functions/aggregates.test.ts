import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { types } from "../../../src/model/types/cql-type.ts";
import { formatScalar } from "../../../src/model/types/text/format-scalar.ts";
import { parseScalar } from "../../../src/model/types/text/parse-scalar.ts";
import { aggregateOf } from "../../../src/query/functions/aggregates.ts";
import { scalarValues } from "../../support/value-arbitraries.ts";

/** Aggregates each share by itself, as a shard does, and merges them through JSON. */
function aggregate(name, kind, shares) {
  const { start, returnType } = aggregateOf(name, types[kind]);
  const total = start();
  for (const share of shares) {
    const accumulator = start();
    for (const value of share) accumulator.add(value);
    total.merge(JSON.parse(JSON.stringify(accumulator.save())));
  }
  const result = total.finish();
  return result && formatScalar(returnType.kind, result);
}

const parseShares = (kind, text) =>
  text
    .split("|")
    .map((share) => share.match(/\S+/g)?.map((word) => (word === "null" ? null : parseScalar(kind, word))) ?? []);

test.each([
  ["count", "text", "a null | | b", "2"],
  ["min", "int", "null |", null],
  ["min", "int", "3 -1 | null 2", "-1"],
  ["max", "double", "1 | NaN | Infinity", "NaN"],
  ["sum", "int", "", "0"],
  ["sum", "tinyint", "127 127 | -128", "126"],
  ["sum", "decimal", "1.5 | 0.25", "1.75"],
  ["sum", "double", "1e100 1 | -1e100", "1"],
  ["sum", "float", "Infinity | 1", "Infinity"],
  ["sum", "double", "Infinity | -Infinity", "NaN"],
  ["avg", "double", "", "0"],
  ["avg", "bigint", "9223372036854775807 | 9223372036854775806", "9223372036854775806"],
  ["avg", "int", "-1 -2 null", "-1"],
  ["avg", "decimal", "1.0 | 1.5", "1.2"],
])("%s of %s %s is %s", (name, kind, text, result) => {
  expect(aggregate(name, kind, parseShares(kind, text))).toBe(result);
});

test("a sum that its type cannot hold is refused", () => {
  expect(() => aggregate("sum", "tinyint", parseShares("tinyint", "127 | 1"))).toThrow("Sum overflow");
});

test.each(["count", "min", "max", "sum", "avg"])("%s does not depend on how rows are shared out", (name) => {
  const agrees = (shares) => aggregate(name, "varint", shares) === aggregate(name, "varint", [shares.flat().reverse()]);
  return fc.assert(fc.property(fc.array(fc.array(fc.option(scalarValues.varint))), agrees), { seed: 1 });
});
