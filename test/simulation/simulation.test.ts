/** A few seeds of the cluster simulation. `bun run simulate --seeds 1..2000` runs more. */
import { expect, test } from "bun:test";
import { simulate } from "./simulate.ts";
import { minSuccessShare, successShareOf } from "./traffic.ts";

test("fixed seeds keep every promise, get work done, and replay exactly", async () => {
  const reports = [];
  for (const seed of [1, 2, 3, 2]) reports.push(await simulate(seed));
  expect(reports.flatMap(({ violations }) => violations)).toEqual([]);
  expect(successShareOf(reports.flatMap(({ tallies }) => Object.values(tallies)))).toBeGreaterThan(minSuccessShare);
  expect(reports[3].digest).toBe(reports[1].digest);
  expect(new Set(reports.map(({ digest }) => digest)).size).toBe(3);
}, 120_000);
