import { describe, expect, test } from "bun:test";
import { spanOf } from "../../src/model/byte-span.ts";
import { maxActiveReads, maxQueuedReads, ReadAdmission } from "../../src/storage/admission/read-admission.ts";
import { maxQueuedWrites, WriteAdmission } from "../../src/storage/admission/write-admission.ts";
import { Pacer } from "../../src/storage/pacer.ts";
import { Simulation } from "../support/simulated-env/simulation.ts";
import { range, readNumbers, writeRow } from "../support/storage/numbered-rows.ts";
import { flushed, roomy, started } from "../support/storage/scenes.ts";

describe("reads", () => {
  function admission() {
    const simulation = new Simulation(1);
    const reads = new ReadAdmission(simulation.addMachine().env.clock, 1000);
    const outcomes = [];
    const queue = (name, bytes, deadlineMs = 100) =>
      void reads.acquire(bytes, deadlineMs).then(
        () => outcomes.push(name),
        (error) => outcomes.push(`${name}: ${error.failure.kind}`),
      );
    return { simulation, reads, outcomes, queue };
  }

  test("queue past their count, and go on in order", async () => {
    const { simulation, reads, outcomes, queue } = admission();
    const permits = range(0, maxActiveReads).map(() => reads.tryAcquire());
    expect(reads.tryAcquire()).toBeUndefined();
    for (const name of ["first", "second"]) queue(name, 0);
    permits[5].release();
    await simulation.advance(200);
    expect(outcomes).toEqual(["first", "second: no-answer"]);
  });

  test("queue for memory, and a small one neither overtakes a large one nor waits on after its timeout", async () => {
    const { simulation, reads, outcomes, queue } = admission();
    reads.tryAcquire().hold(600);
    queue("large", 600, 50);
    queue("small", 10);
    await simulation.advance(40);
    expect([outcomes, reads.tryAcquire()]).toEqual([[], undefined]);
    await simulation.advance(20);
    expect(outcomes).toEqual(["large: no-answer", "small"]);
  });

  test("are evicted when they grow past the memory, except for the oldest", () => {
    const { reads } = admission();
    const [oldest, other] = [reads.tryAcquire(), reads.tryAcquire()];
    expect([other.hold(500), oldest.hold(5000), other.hold(500), other.hold(501)]).toEqual([true, true, true, false]);
    oldest.release();
    expect(other.hold(5000)).toBe(true);
  });

  test("are Overloaded past the size of the queue", async () => {
    const { simulation, reads, outcomes, queue } = admission();
    reads.tryAcquire().hold(1000);
    for (const index of range(0, maxQueuedReads + 1)) queue(index, 1);
    await simulation.advance(1);
    expect(outcomes).toEqual([`${maxQueuedReads}: overloaded`]);
  });

  test("all finish whole, though each needs more memory than all may hold", async () => {
    const rig = await started({ ...roomy, memoryBytes: 64 << 10 });
    await flushed(rig, ...range(0, 100).map((number) => writeRow(rig, number)));
    rig.machine.crash();
    await rig.run(rig.start());
    const answers = await rig.run(Promise.all(range(0, maxActiveReads + 10).map(() => readNumbers(rig))));
    expect(new Set(answers.map(String))).toEqual(new Set([String(range(0, 100))]));
  });
});

describe("writes", () => {
  const budget = 1 << 20;

  /** Nothing is flushed unless the test lowers `memtableBytes`. */
  function admission(usedShare) {
    const simulation = new Simulation(1);
    const context = {
      env: simulation.addMachine().env,
      engine: { memtableBudgetBytes: budget },
      settings: { memoryBytes: 2 * budget },
      memtableBytes: budget * usedShare,
    };
    const [admitted, failures] = [[], []];
    const writes = new WriteAdmission(context, ({ tabletId, mutation }) => {
      context.memtableBytes += mutation.length;
      admitted.push(tabletId);
    });
    const done = { fail: (error) => failures.push(error.failure.kind) };
    const send = (count, bytes = 100) => {
      const mutation = spanOf(new Uint8Array(bytes));
      for (const tabletId of range(0, count)) writes.enqueue({ tabletId, mutation, deadlineMs: 1000, done });
    };
    return { simulation, context, writes, admitted, failures, send };
  }

  test("slow down as the room shrinks, stop at the budget, and time out", async () => {
    const { simulation, context, admitted, failures, send } = admission(0.9);
    send(2000);
    const counts = [];
    for (const _ of range(0, 3)) {
      await simulation.advance(100);
      counts.push(admitted.splice(0).length);
    }
    expect(counts[0]).toBeGreaterThan(counts[1]);
    expect(counts[1]).toBeGreaterThan(counts[2]);
    expect(counts[2]).toBeGreaterThan(0);
    await simulation.advance(1000);
    expect(context.memtableBytes).toBeWithin(budget, budget + 100);
    expect(failures).toEqual(Array(2000 - Math.ceil((0.1 * budget) / 100)).fill("no-answer"));
  });

  test("keep their order, and pass freely again after a flush", async () => {
    const { simulation, context, writes, admitted, send } = admission(1);
    send(500);
    context.memtableBytes = 0;
    expect(writes.isOpen).toBe(false);
    await simulation.advance(2);
    expect([admitted, writes.isOpen]).toEqual([range(0, 500), true]);
  });

  test.each([
    ["count", maxQueuedWrites, 1],
    ["bytes", 4, 1 << 20],
  ])("are Overloaded past the queue's %s", (_, count, bytes) => {
    const { send } = admission(1);
    send(count, bytes);
    expect(() => send(1)).toThrow(expect.objectContaining({ failure: { kind: "overloaded" } }));
  });
});

test("background jobs share a short part of each turn, in order, however many they are", async () => {
  let nowMs = 0;
  const turns = [];
  const pacer = new Pacer({ monotonicMs: () => nowMs, defer: (turn) => turns.push(turn) });
  const jobs = range(0, 8).map((job) =>
    pacer.run(() => {
      nowMs += 1.5;
      if (job === 3) throw new Error("only this one fails");
      return nowMs;
    }),
  );
  for (const turn of turns) turn();
  const outcomes = await Promise.allSettled(jobs);
  expect(outcomes.map(({ value }) => value)).toEqual([1.5, 3, 4.5, undefined, 7.5, 9, 10.5, 12]);
  expect([turns.length, pacer.longestTurnMs]).toEqual([4, 3]);
});
