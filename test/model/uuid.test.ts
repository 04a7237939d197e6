import { expect, test } from "bun:test";
import { comparatorOf } from "../../src/model/types/compare.ts";
import { types } from "../../src/model/types/cql-type.ts";
import {
  boundingTimeUuid,
  formatUuid,
  nameUuid,
  parseUuid,
  randomUuid,
  TimeUuidSource,
  unixMsOfTimeUuid,
} from "../../src/model/uuid.ts";

const allOnes = { fill: (target) => target.fill(0xff) };
const compare = comparatorOf(types.timeuuid);

test("random and name-based UUIDs carry their version and variant", () => {
  expect(formatUuid(randomUuid(allOnes))).toBe("ffffffff-ffff-4fff-bfff-ffffffffffff");
  expect(formatUuid(nameUuid(""))).toBe("d41d8cd9-8f00-3204-a980-0998ecf8427e");
});

test("a time UUID gives its time", () => {
  // The example of RFC 9562.
  expect(unixMsOfTimeUuid(parseUuid("C232AB00-9414-11EC-B3C8-9F6BDECED846"))).toBe(1645557742000n);
});

test("time UUIDs rise while the clock stands still or steps back, and lie within their bounds", () => {
  const source = new TimeUuidSource(allOnes);
  const rising = [
    boundingTimeUuid(5000n, "min"),
    ...[5000, 5000, 4000].map((ms) => source.next(ms)),
    boundingTimeUuid(5000n, "max"),
  ];
  for (let index = 1; index < rising.length; index++) expect(compare(rising[index - 1], rising[index])).toBeLessThan(0);
  expect(rising.map(unixMsOfTimeUuid)).toEqual(Array(5).fill(5000n));
});

test("no time UUID lies before 1582 or after 5236", () => {
  expect(boundingTimeUuid(-12219292800001n, "min")).toBeUndefined();
  expect(boundingTimeUuid(2n ** 50n, "max")).toBeUndefined();
});
