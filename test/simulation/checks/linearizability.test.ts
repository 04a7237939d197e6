import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { isLinearizable } from "./linearizability.ts";

const change = (began, ended, from, to) => ({ began, ended, from, to });
const read = (began, ended, value) => change(began, ended, value, value);

test.each([
  ["a read during a change sees either value", true, [change(1, 6, 0, 1), read(2, 3, 0), read(4, 5, 1)]],
  ["a read goes back", false, [change(1, 6, 0, 1), read(2, 3, 1), read(4, 5, 0)]],
  ["a read misses a finished change", false, [change(1, 2, 0, 1), read(3, 4, 0)]],
  ["two changes win from one value", false, [change(1, 3, 0, 1), change(2, 4, 0, 2)]],
  ["an unknown change never happens", true, [change(1, Infinity, 0, 1), change(2, 3, 0, 2), read(4, 5, 2)]],
  ["an unknown change happens late", true, [change(1, Infinity, 0, 1), read(2, 3, 0), read(4, 5, 1)]],
  ["an unknown change is seen before it began", false, [read(1, 2, 1), change(3, Infinity, 0, 1)]],
  ["an unknown change happens twice", false, [change(1, Infinity, 0, 1), change(2, 3, 1, 0), read(4, 5, 1)]],
])("%s: %p", (_, verdict, operations) => expect(isLinearizable(0, operations)).toBe(verdict));

function* ordersOf(items) {
  yield [];
  for (const item of items) for (const rest of ordersOf(items.filter((other) => other !== item))) yield [item, ...rest];
}

test("agrees with trying every order of every subset", () => {
  const value = fc.integer({ min: 0, max: 1 });
  const operation = fc
    .tuple(fc.nat(8), fc.constantFrom(0.5, 2.5, 6.5, Infinity), value, value)
    .map(([began, length, from, to]) => change(began, began + length, from, to));
  const explains = (order, all) =>
    all.every((one) => one.ended === Infinity || order.includes(one)) &&
    order.every(
      (one, at) => one.from === (order[at - 1]?.to ?? 0) && order.slice(at).every((later) => later.ended > one.began),
    );
  const agrees = (all) => isLinearizable(0, all) === ordersOf(all).some((order) => explains(order, all));
  return fc.assert(fc.property(fc.array(operation, { maxLength: 5 }), agrees), { seed: 1, numRuns: 500 });
});
