/** Paxos over three replicas, with each fault placed by hand. */
import { expect, test } from "bun:test";
import { verbs } from "../../src/cluster/messaging/verbs.ts";
import { paxosStep } from "../../src/coordinator/paxos/acceptor.ts";
import { decodeRows } from "../../src/model/data/page-rows.ts";
import { storageError } from "../../src/model/errors.ts";
import { range, readNumbers, rowMutation, writeRow } from "../support/storage/numbered-rows.ts";
import { access } from "../support/storage/rig.ts";
import { cutOff, failureOf, readOf, started } from "./placed-faults.ts";

const insertIfAbsent = async (rig, node, number) => {
  let isApplied = false;
  rig.via = node;
  await node.coordinator.compareAndSet(readOf(rig, number), access("QUORUM"), (page, timestamp) => {
    rig.via = node;
    isApplied = page.rowCount === 0;
    return isApplied ? [rowMutation(rig, number, timestamp)] : [];
  });
  return isApplied;
};

test("lets one of many contenders win, and none time out", async () => {
  const rig = await started();
  const outcomes = await rig.run(Promise.all(range(0, 30).map((turn) => insertIfAbsent(rig, rig.nodes[turn % 3], 1))));
  expect(outcomes.filter(Boolean)).toHaveLength(1);
});

test("finishes a chosen write that its proposer could not", async () => {
  const rig = await started();
  rig.fate = (_from, _to, verb) => (verb === verbs.write ? "lose" : undefined);
  expect((await failureOf(rig, insertIfAbsent(rig, rig.nodes[0], 1))).kind).toBe("write-timeout");
  cutOff(rig, rig.nodes[0]);
  for (const node of rig.nodes) node.machine.crash();
  await rig.run(rig.start());
  expect(await rig.run(insertIfAbsent(rig, rig.nodes[1], 1))).toBe(false);
});

test("never lets a write surface after a serial read has missed it", async () => {
  const rig = await started();
  let steps = 0;
  rig.fate = (_from, _to, verb) => (verb === verbs.paxosStep && ++steps > 2 ? "lose" : undefined);
  expect((await failureOf(rig, insertIfAbsent(rig, rig.nodes[0], 1))).kind).toBe("write-timeout");
  Object.assign(rig, { via: rig.nodes[1], readLevel: "SERIAL" });
  for (const absent of [rig.nodes[0], rig.nodes[2]]) {
    cutOff(rig, absent);
    expect(decodeRows(await rig.run(rig.read(readOf(rig, 1))), 1)).toEqual([]);
  }
});

test.each([
  ["before it begins", () => true],
  ["while it reads", (verb) => verb === verbs.read],
])("follows a TRUNCATE that the other replicas have %s", async (_, isDue) => {
  const truncation = [{ kind: "truncate-table", keyspace: "ks", name: "t" }];
  const rig = await started();
  await rig.run(writeRow(rig, 1));
  rig.fate = (_from, _to, verb) => {
    if (!isDue(verb)) return;
    rig.fate = () => undefined;
    rig.change(rig.nodes.slice(1), truncation);
  };
  const insert = insertIfAbsent(rig, rig.nodes[0], 1);
  await rig.wait(100);
  rig.change([rig.nodes[0]], truncation);
  expect(await rig.run(insert)).toBe(true);
  expect(await rig.run(readNumbers(rig))).toEqual([1]);
});

test("reports a failure if the disks of a quorum have failed", async () => {
  const rig = await started();
  for (const { storage } of rig.nodes.slice(1)) storage.write = (...terms) => terms.at(-1).fail(storageError("EIO"));
  expect(await failureOf(rig, insertIfAbsent(rig, rig.nodes[0], 1))).toMatchObject({
    kind: "write-failure",
    write: "CAS",
  });
});

test("is unavailable once the replicas that it tries turn out to be down", async () => {
  const rig = await started();
  cutOff(rig, rig.nodes[0]);
  const insert = insertIfAbsent(rig, rig.nodes[0], 1);
  await rig.wait(100);
  rig.down = new Set(rig.nodes.slice(1));
  expect(await failureOf(rig, insert)).toEqual({
    kind: "unavailable",
    consistency: "SERIAL",
    required: 2,
    received: 1,
  });
});

test("serves a line that is too long for its timeout from the front, and applies none of the rest", async () => {
  const rig = await started();
  rig.settings.cas_contention_timeout_in_ms = 100;
  const decided = [];
  const contend = (turn) =>
    rig.via.coordinator.compareAndSet(readOf(rig, 1), access("QUORUM"), (_, timestamp) => {
      decided.push(turn);
      return [rowMutation(rig, 1, timestamp)];
    });
  const outcomes = await rig.run(Promise.allSettled(range(0, 300).map(contend)));
  const served = outcomes.findIndex(({ status }) => status === "rejected");
  expect(served).toBeGreaterThan(1);
  expect(decided).toEqual(range(0, served));
  expect(new Set(outcomes.slice(served).map(({ reason }) => reason.failure.kind))).toEqual(new Set(["write-timeout"]));
});

test("keeps the contenders of one shard in line if their keeper is lost", async () => {
  const rig = await started();
  rig.settings.cas_contention_timeout_in_ms = 60_000;
  let steps = 0;
  rig.fate = (_from, _to, verb) => {
    if (verb === verbs.paxosStep) steps++;
    return verb === verbs.takeTurn ? "lose" : undefined;
  };
  const contend = (turn) => insertIfAbsent(rig, rig.nodes[1], turn % 2);
  expect((await rig.run(Promise.all(range(0, 100).map(contend)))).filter(Boolean)).toHaveLength(2);
  expect(steps).toBeLessThan(100 * 5);
});

test.each([
  ["its metadata is behind", 99, 0],
  ["its disk is slow", 1, 60],
])("a replica keeps no step past its timeout while %s", async (_, version, writeMs) => {
  const rig = await started();
  const { storage, handlers } = rig.via;
  const { clock } = rig.machine.env;
  storage.write = (...terms) => clock.after(writeMs, () => terms.at(-1).succeed());
  const messaging = { send: (_to, verb, request, _timeoutMs, reply) => handlers.get(verb)(request, reply) };
  const step = { kind: "prepare", ballot: 1 };
  const request = { storageId: rig.table.storageId, version, key: "AAAAAQ==", step, timeoutMs: 100 };
  const startedAtMs = clock.monotonicMs();
  await rig.run(Promise.allSettled(range(0, 50).map(() => paxosStep.call(messaging, undefined, request))));
  expect(clock.monotonicMs() - startedAtMs).toBeWithin(100, 130);
});
