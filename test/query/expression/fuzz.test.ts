import { expect, test } from "bun:test";
import { DatabaseError } from "../../../src/model/errors.ts";
import { nativeTypeNames } from "../../../src/model/types/cql-type.ts";
import { toJson } from "../../../src/model/types/json/to-json.ts";
import { validatorOf } from "../../../src/model/types/validate.ts";
import { evaluate } from "../../../src/query/expression/evaluate.ts";
import { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import { bind, prepare } from "./terms.ts";

const words = (text) => text.trim().split(/\s+/);

const leaves = words(`
  0 -1 127 2147483647 -9223372036854775808 99999999999999999999 1.5 -0.0 1e308 1e2000000000 1e-2000000000 NaN -Infinity
  (decimal)1e-2147483647 (decimal)-7.50 (varint)0 (float)3e38 (tinyint)-128 (date)0 (date)4294967295 (time)1
  (timestamp)9223372036854775807 (timestamp)-9223372036854775808 now() uuid() '' 'a' '2020-01-31' '[1]' '1:a' true null
  0x 0xff 1ms -1d 2147483647mo 1mo1d 9223372036854775807ns blobAsInt(0x) blobAsDecimal(0x) blobAsDuration(0x)
  blobAsTimeuuid(0x) blobAsVarchar(0x) [1,2] {} (vector<float,2>)[NaN,1] (point){x:1}`);
const typeNames = [
  ...nativeTypeNames,
  ...words("list<int> set<decimal> map<text,blob> tuple<int> point vector<text,1>"),
];
const functions = words(`abs round exp log log10 toJson fromJson toDate toTimestamp toUnixTimestamp minTimeuuid map_keys
  collection_sum collection_avg collection_min collection_count blobAsDuration blobAsDecimal blobAsTime`);

function expression(random, depth) {
  const pick = (choices) => choices[random.between(0, choices.length - 1)];
  if (depth === 0) return pick(leaves);
  const inner = () => expression(random, random.between(0, depth - 1));
  return pick([
    () => `(${inner()} ${pick(words("+ - * / %"))} ${inner()})`,
    () => `-(${inner()})`,
    () => `${pick(functions)}(${inner()})`,
    () => `${pick(["floor", "similarity_cosine"])}(${inner()}, ${inner()})`,
    () => `CAST(${inner()} AS ${pick(typeNames)})`,
    () => `((${pick(typeNames)})${inner()})`,
    () => pick([`[${inner()}]`, `{${inner()}}`, `(${inner()}, ${inner()})`, `{${inner()}: ${inner()}}[${inner()}]`]),
  ])();
}

/** What is wrong with the outcome; undefined for a valid value, and null for a client's error. */
function faultOf(text) {
  try {
    const { expression } = prepare(text);
    const value = evaluate(expression, bind());
    JSON.parse(toJson(expression.type, value));
    return value === null ? undefined : validatorOf(expression.type)(value, 0, value.length);
  } catch (error) {
    return error instanceof DatabaseError ? null : String(error);
  }
}

test("any expression gives a valid value of its type, or a client's error", () => {
  const random = new SeededRandom(1);
  const outcomes = Array.from({ length: 3000 }, () => expression(random, 2)).map((text) => [text, faultOf(text)]);
  expect(outcomes.filter(([, fault]) => fault)).toEqual([]);
  expect(outcomes.filter(([, fault]) => fault === undefined).length).toBeGreaterThan(300);
});
