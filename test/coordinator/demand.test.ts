import { expect, test } from "bun:test";
import { Demand } from "../../src/coordinator/routing/demand.ts";
import { noAnswer, storageError } from "../../src/model/errors.ts";

const replication = { strategy: "NetworkTopologyStrategy", factors: { here: 3, there: 5, none: 0 } };
const datacenters = ["there", "there", "there", "there", "there", "here", "here", "here"];
const nearestFirst = [5, 6, 7, 0, 1, 2, 3, 4];
const demandOf = (level) => Demand.of(level, replication, datacenters, "here");

test.each([
  ["ONE", 0b001_00000],
  ["THREE", 0b111_00000],
  ["QUORUM", 0b111_00011],
  ["LOCAL_QUORUM", 0b011_00000],
  ["EACH_QUORUM", 0b011_00111],
  ["ALL", 0b111_11111],
])("%s asks the nearest replicas that suffice", (level, chosen) => {
  expect(demandOf(level).choose(0xff, nearestFirst)).toBe(chosen);
  expect(demandOf(level).isMetBy(chosen)).toBe(true);
  expect(demandOf(level).isMetBy(chosen & (chosen - 1))).toBe(false);
});

test("a local level counts no replica of another datacenter", () => {
  expect(() => demandOf("LOCAL_ONE").checkAvailable(0b000_11111)).toThrow("Requires 1, alive 0");
});

test("a shortfall carries the counts of the datacenter that fell short", () => {
  const counts = { consistency: "EACH_QUORUM", required: 3, received: 2 };
  expect(demandOf("EACH_QUORUM").shortfall("READ", 0b111_00011, noAnswer("")).failure).toEqual({
    kind: "read-timeout",
    ...counts,
  });
  expect(demandOf("EACH_QUORUM").shortfall("SIMPLE", 0b111_00011, storageError("")).failure).toEqual({
    kind: "write-failure",
    write: "SIMPLE",
    ...counts,
  });
});
