import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { compileLike } from "../../../src/model/types/like.ts";
import { encodeText } from "../../../src/model/types/scalars.ts";

const matches = (pattern, text) => compileLike(encodeText(pattern))(encodeText(text));

test("patterns match as the regular expressions that they stand for", () => {
  const meanings = { a: "a", b: "b", "😀": "😀", "%": ".*", _: ".", "\\%": "%", "\\\\": "\\\\" };
  const tokens = fc.array(fc.constantFrom("a", "a", "%", ...Object.keys(meanings)), { maxLength: 7 });
  const texts = fc.string({ unit: fc.constantFrom("a", "a", "a", "b", "😀", "%", "\\", "\n"), maxLength: 8 });
  const property = fc.property(tokens, texts, (pattern, text) => {
    const model = new RegExp(`^${pattern.map((token) => meanings[token]).join("")}$`, "su");
    return matches(pattern.join(""), text) === model.test(text);
  });
  return fc.assert(property, { seed: 1, numRuns: 5000 });
});

test("a search goes on within a partial match", () => {
  expect(matches("%aabaac%", "aabaabaac")).toBe(true);
  expect(matches(`%${"a_".repeat(40)}b%`, `${"a".repeat(200)}b`)).toBe(true);
  expect(matches(`%${"a_".repeat(40)}b%`, `${"a".repeat(79)}b`)).toBe(false);
});

test("patterns that make backtracking explode are answered or refused", () => {
  expect(matches(`${"%a".repeat(1000)}%b%`, "a".repeat(100_000))).toBe(false);
  expect(() => matches(`%${"_".repeat(1025)}%`, "")).toThrow("limited to 1024");
});
