import { expect, test } from "bun:test";
import { isUtf8 } from "node:buffer";
import * as fc from "fast-check";
import { canonicalizerOf } from "../../../src/model/types/canonical.ts";
import { comparatorOf } from "../../../src/model/types/compare.ts";
import { types } from "../../../src/model/types/cql-type.ts";
import { toJson } from "../../../src/model/types/json/to-json.ts";
import { maxVarintBytes } from "../../../src/model/types/scalars.ts";
import { listOf, mapOf, setOf, tupleOf } from "../../../src/model/types/type-relations.ts";
import { validatorOf } from "../../../src/model/types/validate.ts";
import { typedValues } from "../../support/value-arbitraries.ts";

/** Between other bytes, as a bound value lies in its frame. */
function problemOf(type, value, filler = 0x80) {
  return validatorOf(type)(Uint8Array.of(filler, ...value, ...Array(9).fill(filler)), 1, value.length);
}

const vectorOf = (element, dimensions) => ({ kind: "vector", element, dimensions });

test.each([
  [types.int, "000001", "Expected 4 or 0 bytes"],
  [types.ascii, "6180", "ASCII"],
  [types.ascii, `${"61".repeat(200)}80`, "ASCII"],
  [types.text, `${"61".repeat(200)}c0`, "UTF-8"],
  [types.inet, "0102030405", "Expected 4, 16 or 0"],
  [types.time, "00004e94914f0000", "within one day"],
  [types.time, "ffffffffffffffff", "within one day"],
  [types.timeuuid, "00000000000040008000000000000000", "version"],
  [types.decimal, "00000001", "at least 5"],
  [types.varint, "01".repeat(maxVarintBytes + 1), "at most"],
  [types.duration, "0202", "Not enough"],
  [types.duration, "020100", "same sign"],
  [types.duration, "f1000000000000", "32 bit"],
  [types.duration, "02020202", "extraneous"],
  [listOf(types.int), "", "Not enough"],
  [listOf(types.int), "7fffffff", "Not enough"],
  [listOf(types.int), "ffffffff", "cannot be deserialized"],
  [listOf(types.int), "00000000 00", "extraneous"],
  [setOf(types.int), "00000001 ffffffff", "null"],
  [setOf(types.int), "00000001 fffffffe", "unset"],
  [mapOf(types.blob, types.text), "00000001 00000000 00000001 ff", "UTF-8"],
  [tupleOf([types.blob]), "00000000 00000000", "at most 1"],
  [tupleOf([types.blob]), "7fffffff 00", "Not enough"],
  [vectorOf(types.float, 2), "00000000", "exactly 2"],
  [vectorOf(types.text, 1), "0161 00", "exactly 1"],
  [vectorOf(types.text, 1), "ff", "exactly 1"],
])("refuses bad value %#", (type, hex, problem) => {
  expect(problemOf(type, Uint8Array.fromHex(hex.replaceAll(" ", "")))).toContain(problem);
});

test("every scalar may be empty", () => {
  for (const type of Object.values(types)) expect(problemOf(type, [])).toBeUndefined();
});

test("UTF-8 is judged as the runtime judges it", () => {
  const edges = fc.constantFrom(
    0,
    0x7f,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc1,
    0xc2,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xf5,
    0xff,
  );
  const agrees = (bytes) => (problemOf(types.text, bytes) === undefined) === isUtf8(Uint8Array.from(bytes));
  return fc.assert(fc.property(fc.array(edges, { maxLength: 4 }), agrees), { seed: 1, numRuns: 20_000 });
});

test("valid values pass, and a damaged value that passes can be printed, compared and sorted", () => {
  const damage = fc.record({ at: fc.nat(), byte: fc.nat(255), cut: fc.nat(2) });
  const property = fc.property(typedValues(1), damage, ({ type, values: [value] }, { at, byte, cut }) => {
    expect(problemOf(type, value)).toBeUndefined();
    const damaged = new Uint8Array(value).subarray(0, Math.max(value.length - cut, 0));
    damaged[at % damaged.length] = byte;
    const problem = problemOf(type, damaged);
    expect(problemOf(type, damaged, 0)).toBe(problem);
    if (problem !== undefined) return;
    JSON.parse(toJson(type, damaged));
    expect(comparatorOf(type)(damaged, damaged)).toBe(0);
    expect(problemOf(type, canonicalizerOf(type)?.(damaged) ?? damaged)).toBeUndefined();
  });
  return fc.assert(property, { seed: 1, numRuns: 1000 });
});
