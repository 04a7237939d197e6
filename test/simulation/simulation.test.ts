/** A few seeds of the cluster simulation. `bun run simulate --seeds 1..2000` runs more. */
import { expect, test } from "bun:test";
import { simulate } from "./simulate.ts";

test.each([1, 2, 3, 4, 5])("seed %i keeps every promise", async (seed) => {
  expect((await simulate(seed)).violations).toEqual([]);
});

test("a seed replays exactly, and another runs differently", async () => {
  const digests = [];
  for (const seed of [6, 7, 6]) digests.push((await simulate(seed)).digest);
  expect(digests[2]).toBe(digests[0]);
  expect(digests[1]).not.toBe(digests[0]);
});
