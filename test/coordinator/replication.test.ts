/** The coordinator over three replicas, with each fault placed by hand. The cluster simulation places them by chance. */
import { describe, expect, test } from "bun:test";
import { verbs } from "../../src/cluster/messaging/verbs.ts";
import { maxToken, minToken } from "../../src/model/cluster/tablet-map.ts";
import { decodeRows } from "../../src/model/data/page-rows.ts";
import { compileProjection } from "../../src/model/data/projection.ts";
import { emptyPage } from "../../src/model/data/read.ts";
import { messageOf, noAnswer, overloaded } from "../../src/model/errors.ts";
import { types } from "../../src/model/types/cql-type.ts";
import { RandomWorkload, workloadTable } from "../storage/random-workload.ts";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { defineTable, int, noLimits } from "../support/storage/engine.ts";
import {
  deleteRow,
  numberedTable,
  range,
  readNumbers,
  rowMutation,
  writeRow,
  writeRows,
} from "../support/storage/numbered-rows.ts";
import { access } from "../support/storage/rig.ts";
import { cutOff, failureOf, readOf, started, storedOn } from "./placed-faults.ts";

test.each(range(0, Number(process.env.REPLICATION_SEEDS ?? 3)))(
  "seed %d: quorum reads give the model's answers although every write misses a replica",
  async (seed) => {
    const random = new SeededRandom(seed);
    const rig = await started(workloadTable({}), seed);
    // Paging with repairs takes seconds, in which compaction would expire cells that the read's own time still shows.
    for (const { machine } of rig.nodes) machine.isWallClockStopped = true;
    const workload = new RandomWorkload(
      rig,
      random,
      ...[
        [1, 40],
        [5, 6],
        [60, 1],
      ][seed % 3],
    );
    const withOneAbsent = (work) => {
      const [via, absent] = rig.nodes.toSorted(() => random.fraction() - 0.5);
      rig.via = via;
      cutOff(rig, absent);
      return work();
    };
    const step = async () => {
      for (const _ of range(0, 12)) await withOneAbsent(() => rig.write(workload.nextMutation()));
      if (random.chance(0.1)) await random.pick(rig.nodes).storage.flush();
      for (const _ of range(0, 2))
        await withOneAbsent(() => (random.chance(0.8) ? workload.checkPartition() : workload.checkScan()));
    };
    for (const _ of range(0, Number(process.env.REPLICATION_STEPS ?? 15))) await rig.run(step());
    expect(workload.rowsCompared).toBeGreaterThan(10);
  },
  60_000,
);

describe("reads", () => {
  test("repair the replicas that they asked before they answer", async () => {
    const rig = await started();
    cutOff(rig, rig.nodes[2]);
    await rig.run(writeRows(rig, 0, 30));
    cutOff(rig, rig.nodes[1]);
    expect(await rig.run(readNumbers(rig))).toEqual(range(0, 30));
    expect(await storedOn(rig, rig.nodes[2])).toEqual(range(0, 30));
  });

  test("of equal replicas take one message, and write nothing", async () => {
    const rig = await started();
    await rig.run(writeRow(rig, 1));
    await rig.wait(10);
    const sent = [];
    rig.fate = (_from, _to, verb) => void sent.push(verb);
    expect((await rig.run(rig.read(readOf(rig, 1)))).rowCount).toBe(1);
    expect(sent).toEqual([verbs.read]);
  });

  test.each([
    ["99.0PERCENTILE", 20],
    ["70.00ms", 70],
    ["5000.00ms", 500],
    ["MIN(99.0PERCENTILE,10.00ms)", 10],
    ["MAX(99.0PERCENTILE,90.00ms)", 90],
    ["MAX(10.00ms,99.0PERCENTILE)", 20],
    ["ALWAYS", 0],
  ])("with speculative_retry %s ask a spare replica after %d ms", async (speculative_retry, delayMs) => {
    const rig = await started(numberedTable({ speculative_retry }));
    rig.settings.read_request_timeout_in_ms = 1000;
    rig.fate = (_from, to) => (to === rig.nodes[1] ? "hold" : undefined);
    const startedAtMs = rig.machine.env.clock.monotonicMs();
    await rig.run(rig.read(readOf(rig, 1)));
    expect(rig.machine.env.clock.monotonicMs() - startedAtMs).toBeWithin(delayMs, delayMs + 3);
  });

  test("end at their timeout, however many replicas are left to try", async () => {
    const rig = await started(numberedTable({ speculative_retry: "NONE" }));
    rig.settings.read_request_timeout_in_ms = 1000;
    rig.fate = () => "hold";
    const startedAtMs = rig.machine.env.clock.monotonicMs();
    expect(await failureOf(rig, rig.read(readOf(rig, 1)))).toMatchObject({ kind: "read-timeout", received: 1 });
    expect(rig.machine.env.clock.monotonicMs() - startedAtMs).toBeWithin(1000, 1010);
  });

  test("that lose a replica at once still count the slower ones", async () => {
    const rig = await started();
    rig.readLevel = "ALL";
    const { storage, machine } = rig.nodes[1];
    storage.read = (...terms) => machine.env.clock.after(50, () => terms.at(-1).succeed(emptyPage));
    cutOff(rig, rig.nodes[2]);
    const failure = await failureOf(rig, rig.read(readOf(rig, 1)));
    expect(failure).toMatchObject({ kind: "read-timeout", required: 3, received: 2 });
  });

  test("that cannot repair a replica count the others", async () => {
    const rig = await started();
    cutOff(rig, rig.nodes[1]);
    await rig.run(writeRow(rig, 1));
    rig.fate = (_from, _to, verb) => (verb === verbs.write ? "lose" : undefined);
    const failure = await failureOf(rig, rig.read(readOf(rig, 1)));
    expect(failure).toMatchObject({ kind: "read-timeout", required: 2, received: 1 });
  });

  test("gain ground on a deletion that they repair, one tombstone a page", async () => {
    const rig = await started();
    await rig.run(writeRow(rig, 1));
    cutOff(rig, rig.nodes[1]);
    await rig.run(deleteRow(rig, 1));
    cutOff(rig, rig.nodes[2]);
    const readAfter = (position) => {
      rig.builders.read.beginScan(
        rig.table,
        compileProjection(rig.table, [{ kind: "token" }], false),
        minToken,
        maxToken,
      );
      return rig.run(rig.read(rig.builders.read.finish({ ...noLimits, tombstones: 1 }, rig.nowSeconds, position)));
    };
    const pages = [await readAfter(undefined)];
    while (pages.at(-1).next && pages.length < 20) pages.push(await readAfter(pages.at(-1).next));
    expect(pages.at(-1).next).toBeUndefined();
    expect(pages.filter(({ rowCount }) => rowCount > 0)).toEqual([]);
  });
});

describe("a write that falls short", () => {
  test("is unavailable if too few replicas are alive", async () => {
    const rig = await started();
    rig.down = new Set(rig.nodes.slice(1));
    expect(await failureOf(rig, writeRow(rig, 1))).toEqual({
      kind: "unavailable",
      consistency: "QUORUM",
      required: 2,
      received: 1,
    });
    expect(await storedOn(rig, rig.nodes[0])).toEqual([]);
  });

  test.each(["hold", "lose"])("times out with the count of those that answered: %s", async (fate) => {
    const rig = await started();
    rig.writeLevel = "ALL";
    rig.fate = (_from, to) => (to === rig.nodes[2] ? fate : undefined);
    expect(await failureOf(rig, writeRow(rig, 1))).toEqual({
      kind: "write-timeout",
      write: "SIMPLE",
      consistency: "ALL",
      required: 3,
      received: 2,
    });
  });

  test("is not called overloaded if another replica has it", async () => {
    const rig = await started();
    rig.writeLevel = "ALL";
    rig.nodes[2].storage.write = () => {
      throw overloaded("busy");
    };
    expect((await failureOf(rig, writeRow(rig, 1))).kind).toBe("write-timeout");
  });
});

describe("hints", () => {
  async function withMissedWrites(options) {
    const rig = await started(numberedTable(options));
    rig.settings.hinted_handoff_enabled = true;
    rig.down.add(rig.nodes[2]);
    await rig.run(writeRows(rig, 0, 300));
    await rig.wait(100);
    return rig;
  }

  test("survive a crash, reach the replica, and pass their sync point", async () => {
    const rig = await withMissedWrites();
    rig.machine.crash();
    await rig.run(rig.start([rig.via]));
    const point = rig.via.coordinator.nextTimestamp();
    expect(await rig.run(rig.via.coordinator.hasDeliveredHints(point))).toBe(false);
    rig.down.clear();
    await rig.wait(3000);
    expect(await rig.run(rig.via.coordinator.hasDeliveredHints(point))).toBe(true);
    expect(await storedOn(rig, rig.nodes[2])).toEqual(range(0, 300));
  });

  test("are dropped once a tombstone for them could have been purged", async () => {
    const rig = await withMissedWrites({ gc_grace_seconds: 5 });
    await rig.wait(6000);
    rig.down.clear();
    await rig.wait(3000);
    expect(await storedOn(rig, rig.nodes[2])).toEqual([]);
  });

  test("do not meet level ANY if they could never be delivered", async () => {
    const rig = await started(numberedTable({ gc_grace_seconds: 0 }));
    Object.assign(rig, { writeLevel: "ANY", down: new Set(rig.nodes.slice(1)) });
    rig.settings.hinted_handoff_enabled = true;
    const { storage } = rig.via;
    const write = storage.write.bind(storage);
    storage.write = (table, ...rest) => (table === rig.table ? rest.at(-1).fail(noAnswer("")) : write(table, ...rest));
    expect((await failureOf(rig, writeRow(rig, 1))).kind).toBe("write-timeout");
  });

  test("of a replayed batch are as old as the batch", async () => {
    const rig = await started(numberedTable({ gc_grace_seconds: 60 }));
    rig.fate = (_from, _to, verb) => (verb === verbs.write ? "lose" : undefined);
    rig.down.add(rig.nodes[2]);
    await failureOf(
      rig,
      rig.via.coordinator.writeBatch([rowMutation(rig, 1), rowMutation(rig, 2)], true, access("QUORUM")),
    );
    for (const { machine } of rig.nodes) machine.clockSkewMs += 45_000;
    rig.settings.hinted_handoff_enabled = true;
    await rig.wait(20_000);
    expect(await storedOn(rig, rig.nodes[1])).toEqual([1, 2]);
    rig.down.clear();
    await rig.wait(3000);
    expect(await storedOn(rig, rig.nodes[2])).toEqual([]);
  });

  test("are counted once if they come while the stored ones are being counted", async () => {
    const rig = await withMissedWrites();
    rig.machine.crash();
    await rig.run(rig.start([rig.via]).then(() => writeRow(rig, 300)));
    const point = rig.via.coordinator.nextTimestamp();
    expect(await rig.run(rig.via.coordinator.hasDeliveredHints(point))).toBe(false);
    rig.down.clear();
    await rig.wait(3000);
    expect(await rig.run(rig.via.coordinator.hasDeliveredHints(Infinity))).toBe(true);
    expect(await storedOn(rig, rig.nodes[2])).toEqual(range(0, 301));
  });

  test("stay out of the compaction history", async () => {
    const rig = await withMissedWrites();
    const { storage } = rig.via;
    await rig.run(storage.flush().then(() => storage.compact()));
    expect(new Set(storage.maintenance.history.map(({ table }) => table))).toEqual(new Set(["t"]));
  });

  test("stop at their size limit", async () => {
    const rig = await withMissedWrites();
    rig.settings.max_hints_size_in_mb = 0.01;
    await rig.run(writeRows(rig, 300, 310));
    rig.down.clear();
    await rig.wait(3000);
    expect(await storedOn(rig, rig.nodes[2])).toEqual(range(0, 300));
  });
});

test("a logged batch whose coordinator dies halfway is finished by another node", async () => {
  const rig = await started();
  let writes = 0;
  rig.fate = (from, _to, verb) => (from === rig.nodes[0] && verb === verbs.write && ++writes > 2 ? "hold" : undefined);
  rig.via.coordinator
    .writeBatch(
      range(0, 5).map((number) => rowMutation(rig, number)),
      true,
      access("QUORUM"),
    )
    .catch(() => {});
  await rig.wait(100);
  rig.machine.crash();
  rig.via = rig.nodes[1];
  rig.down.add(rig.nodes[0]);
  expect(await rig.run(readNumbers(rig))).toEqual([0]);
  await rig.wait(10_000);
  expect(await rig.run(readNumbers(rig))).toEqual(range(0, 5));
  expect(rig.via.coordinator.isBatchLogEmpty).toBe(true);
});

describe("metadata", () => {
  const truncation = [{ kind: "truncate-table", keyspace: "ks", name: "t" }];

  test.each([
    ["coordinator", [1, 2]],
    ["replica", [0]],
  ])("a %s that is behind catches up before the write counts", async (_, ahead) => {
    const rig = await started();
    const first = ahead.map((index) => rig.nodes[index]);
    rig.change(first, truncation);
    const write = writeRow(rig, 1);
    expect(
      await rig.run(
        Promise.race([write, new Promise((resolve) => rig.machine.env.clock.after(100, () => resolve("waits")))]),
      ),
    ).toBe("waits");
    rig.change(
      rig.nodes.filter((node) => !first.includes(node)),
      truncation,
    );
    await rig.run(write);
    expect(await rig.run(readNumbers(rig))).toEqual([1]);
  });

  test("a wait for it ends when the node stops", async () => {
    const rig = await started();
    rig.change(rig.nodes.slice(1), truncation);
    const write = writeRow(rig, 1);
    await rig.wait(100);
    rig.via.coordinator.stop();
    expect(await write.catch(messageOf)).toContain("stopping");
  });

  test("a counter's coordinator that is behind catches up, and adds once", async () => {
    const rig = await started(
      defineTable([
        ["k", types.int, "partition_key"],
        ["v", types.counter],
      ]),
      1,
      2,
    );
    rig.via = rig.nodes[2];
    rig.change(rig.nodes.slice(0, 2), truncation);
    const increment = { clusteringKey: [], column: rig.table.column("v"), delta: 3n };
    const added = rig.via.coordinator.addToCounters(rig.table, [int(1)], [increment], access("QUORUM"));
    await rig.wait(100);
    rig.change([rig.via], truncation);
    await rig.run(added);
    const [[total]] = decodeRows(await rig.run(rig.read(readOf(rig, 1))), 1);
    expect(Buffer.from(total).readBigInt64BE()).toBe(3n);
  });
});
