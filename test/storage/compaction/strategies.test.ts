/** The strategies as pure functions, on files that are only their facts. */
import { describe, expect, test } from "bun:test";
import { defaultTableOptions } from "../../../src/model/schema/table-options.ts";
import { overlap, totalBytes } from "../../../src/storage/compaction/plan.ts";
import { majorPlans, nextPlan } from "../../../src/storage/compaction/planner.ts";
import { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import { range } from "../../support/storage/numbered-rows.ts";

const mebibyte = 2 ** 20;
const hour = 3600;
const never = 2 ** 32 - 1;
const tokenCount = 2 ** 40;

/** Times are in seconds. */
function file({ bytes = mebibyte, tokens = [0, tokenCount], times = [0, 0], expiry = never, dead = 0, ...role } = {}) {
  return {
    bytes,
    role: { level: 0, ...role },
    firstToken: BigInt(tokens[0]),
    lastToken: BigInt(tokens[1]),
    oldestTimestamp: BigInt(times[0] * 1e6),
    newestTimestamp: BigInt(times[1] * 1e6),
    properties: {
      entryCount: 100,
      perishableCount: dead,
      latestExpiry: expiry,
      latestDeletion: times[1],
      writtenAtMs: times[1] * 1000,
    },
  };
}

function planFor(files, compaction, { nowSeconds = 0, oldestInMemtables = 2n ** 62n, ...options } = {}) {
  return nextPlan({
    files,
    options: { ...defaultTableOptions, compaction, ...options },
    oldestInMemtables,
    nowSeconds,
  });
}

/** As if no key were in two files, and each file's keys were spread evenly over its tokens. */
function outputsOf({ inputs, level, maxFileBytes = Infinity }) {
  const extent = (low, high) => [Math.min(...inputs.map(low)), Math.max(...inputs.map(high))];
  const [first, last] = extent(
    ({ firstToken }) => Number(firstToken),
    ({ lastToken }) => Number(lastToken),
  );
  const times = extent(
    ({ oldestTimestamp }) => Number(oldestTimestamp) / 1e6,
    ({ newestTimestamp }) => Number(newestTimestamp) / 1e6,
  );
  const total = totalBytes(inputs);
  const tokenAt = (bytes) => first + Math.floor(((last + 1 - first) * bytes) / total);
  const outputs = [];
  for (let start = 0; start < total; start += maxFileBytes) {
    const end = Math.min(total, start + maxFileBytes);
    outputs.push(file({ bytes: end - start, tokens: [tokenAt(start), tokenAt(end) - 1], times, level }));
  }
  return outputs;
}

/** Compacts until nothing is due after each burst of flushes. Gives the bytes written for each byte flushed. */
function live(compaction, bursts, check) {
  let files = [];
  let rewritten = 0;
  for (const burst of bursts) {
    files = [...files, ...burst];
    for (let plan = planFor(files, compaction), rounds = 0; plan; plan = planFor(files, compaction)) {
      if (++rounds > 2000) throw new Error("The strategy never comes to rest");
      files = [...files.filter((each) => !plan.inputs.includes(each)), ...outputsOf(plan)];
      rewritten += totalBytes(plan.inputs);
      check?.(files, plan);
    }
  }
  return { files, amplification: 1 + rewritten / totalBytes(bursts.flat()) };
}

function randomBursts(seed, count) {
  const random = new SeededRandom(seed);
  const flush = () => file({ bytes: random.between(1, 64) * 65_536 });
  return range(0, count).map(() => range(0, random.chance(0.02) ? 50 : 1).map(flush));
}

describe("size-tiered", () => {
  const compaction = { class: "SizeTieredCompactionStrategy" };

  test("keeps few files, and rewrites a byte once a tier", () => {
    const { files, amplification } = live(
      compaction,
      range(0, 1023).map(() => [file()]),
    );
    expect(files.map(({ bytes }) => bytes / mebibyte)).toEqual(
      [256, 64, 16, 4, 1].flatMap((size) => [size, size, size]),
    );
    expect(amplification).toBeLessThan(5);
  });

  test("obeys its thresholds, and can be switched off", () => {
    const files = range(0, 10).map(() => file());
    expect(planFor(files, { ...compaction, max_threshold: "6" }).inputs).toHaveLength(6);
    expect(planFor(files, { ...compaction, min_threshold: "11" })).toBeUndefined();
    expect(planFor(files, { ...compaction, enabled: "false" })).toBeUndefined();
  });

  test("rewrites a lone file for its tombstones, once they are old and many", () => {
    const due = (dead, nowSeconds) => planFor([file({ dead })], compaction, { nowSeconds })?.inputs.length ?? 0;
    expect([due(50, 11 * 24 * hour), due(10, 11 * 24 * hour), due(50, 9 * 24 * hour)]).toEqual([1, 0, 0]);
  });
});

describe("leveled", () => {
  const compaction = { class: "LeveledCompactionStrategy", sstable_size_in_mb: "4", fanout_size: "4" };

  function overlapsWithinLevels(files) {
    const sorted = files
      .filter(({ role }) => role.level > 0)
      .sort((left, right) => left.role.level - right.role.level || Number(left.firstToken - right.firstToken));
    return sorted.filter((each, at) => sorted[at + 1]?.role.level === each.role.level && overlap(each, sorted[at + 1]));
  }

  test.each([1, 2, 3])("seed %d: levels never overlap, end within their sizes, and cost a fanout each", (seed) => {
    const check = (files) => expect(overlapsWithinLevels(files)).toEqual([]);
    const { files, amplification } = live(compaction, randomBursts(seed, 200), check);
    const levels = Map.groupBy(files, ({ role }) => role.level);
    expect(levels.get(0)?.length ?? 0).toBeLessThan(8);
    levels.delete(0);
    for (const [level, members] of levels) expect(totalBytes(members)).toBeLessThanOrEqual(4 * mebibyte * 4 ** level);
    expect(amplification).toBeLessThan(1 + 4 * Math.max(...levels.keys()));
  });

  test("a major compaction lands in a level that holds it, so nothing is due afterwards", () => {
    const [plan] = majorPlans(randomBursts(1, 100).flat(), compaction);
    expect(planFor(outputsOf(plan), compaction)).toBeUndefined();
  });

  test("files from elsewhere are merged among themselves first", () => {
    const arrived = range(0, 3).map(() => file({ offStrategy: true }));
    expect(planFor([...range(0, 8).map(() => file()), ...arrived], compaction)).toEqual({ inputs: arrived, level: 0 });
  });
});

describe("time-window", () => {
  const compaction = { class: "TimeWindowCompactionStrategy", compaction_window_unit: "HOURS" };
  const windowOf = (timestamp) => Math.floor(Number(timestamp) / 1e6 / hour);

  test("never mixes windows, and leaves one file in each that has passed", () => {
    const random = new SeededRandom(1);
    const flushAt = (time) => [file({ times: [time, time] })];
    const bursts = range(0, 300).map((index) =>
      flushAt(random.chance(0.1) ? random.between(0, index * 120) : index * 120),
    );
    const { files } = live(compaction, bursts, (_, { inputs }) => {
      expect(new Set(inputs.map(({ oldestTimestamp }) => windowOf(oldestTimestamp))).size).toBe(1);
    });
    const passed = files.map(({ newestTimestamp }) => windowOf(newestTimestamp)).filter((window) => window < 9);
    expect(passed.sort()).toEqual(range(0, 9));
    expect(majorPlans(files, compaction)).toHaveLength(10);
  });

  const expired = file({ times: [5 * hour, 6 * hour], expiry: 7 * hour, tokens: [0, 9] });
  const later = { nowSeconds: 8 * hour, gc_grace_seconds: hour };

  test("drops a file unread once all of it has expired", () => {
    const others = [file({ times: [7 * hour, 8 * hour] }), file({ tokens: [10, 20] })];
    expect(planFor([expired, ...others], compaction, later)).toMatchObject({ inputs: [expired], dropsInputs: true });
  });

  test.each([
    ["a cell still lives", [], { nowSeconds: 7 * hour - 1, gc_grace_seconds: 0 }],
    ["its grace period runs", [], { gc_grace_seconds: 2 * hour }],
    ["it may cover another file's data", [file({ times: [6 * hour, 9 * hour] })], {}],
    ["it may cover a memtable's data", [], { oldestInMemtables: expired.newestTimestamp }],
    ["tombstones are kept for good", [], { tombstone_gc: { mode: "disabled" } }],
  ])("keeps it while %s", (_, others, setting) => {
    expect(planFor([expired, ...others], compaction, { ...later, ...setting })).toBeUndefined();
  });
});
