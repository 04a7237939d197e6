/** The coordinator over three replicas, with each fault placed by hand. The cluster simulation places them by chance. */
import { describe, expect, test } from "bun:test";
import { verbs } from "../../src/cluster/messaging/verbs.ts";
import { decodeRows } from "../../src/model/data/page-rows.ts";
import { compileProjection } from "../../src/model/data/projection.ts";
import { RandomWorkload, workloadTable } from "../storage/random-workload.ts";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { int, kept, noLimits, setKey } from "../support/storage/engine.ts";
import {
  numberedTable,
  range,
  readNumbers,
  rowMutation,
  writeRow,
  writeRows,
} from "../support/storage/numbered-rows.ts";
import { ReplicatedRig } from "../support/storage/replicated-rig.ts";
import { access } from "../support/storage/rig.ts";

async function started(definition = numberedTable(), seed = 1) {
  const rig = new ReplicatedRig(seed, definition);
  await rig.run(rig.start());
  return rig;
}

const cutOff = (rig, ...nodes) => {
  rig.fate = (from, to) => (nodes.includes(to) || nodes.includes(from) ? "lose" : undefined);
};
const failureOf = (rig, work) =>
  rig.run(
    work.then(
      () => undefined,
      (error) => error.failure ?? error,
    ),
  );

function storedOn(rig, node) {
  const { via, readLevel } = rig;
  Object.assign(rig, { via: node, readLevel: "ONE" });
  return rig.run(readNumbers(rig)).finally(() => Object.assign(rig, { via, readLevel }));
}

test.each(range(0, Number(process.env.REPLICATION_SEEDS ?? 3)))(
  "seed %d: quorum reads give the model's answers although every write misses a replica",
  async (seed) => {
    const random = new SeededRandom(seed);
    const rig = await started(workloadTable({}), seed);
    // Paging with repairs takes seconds, in which compaction would expire cells that the read's own time still shows.
    const frozenMs = rig.machine.env.clock.nowMs();
    for (const { machine } of rig.nodes) machine.env.clock.nowMs = () => frozenMs;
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
      for (const _ of range(0, 12)) await withOneAbsent(() => workload.write());
      if (random.chance(0.1)) await random.pick(rig.nodes).storage.flush();
      for (const _ of range(0, 2))
        await withOneAbsent(() => (random.chance(0.8) ? workload.checkPartition() : workload.checkScan()));
    };
    for (const _ of range(0, 25)) await rig.run(step());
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
    ["99PERCENTILE", false],
    ["10ms", false],
    ["ALWAYS", false],
    ["NONE", true],
  ])("with speculative_retry %s wait a silent replica out: %p", async (speculative_retry, waits) => {
    const rig = await started(numberedTable({ speculative_retry }));
    rig.settings.read_request_timeout_in_ms = 1000;
    rig.fate = (_from, to) => (to === rig.nodes[1] ? "hold" : undefined);
    const startedAtMs = rig.machine.env.clock.monotonicMs();
    await rig.run(rig.read(readOf(rig, 1)));
    expect(rig.machine.env.clock.monotonicMs() - startedAtMs >= 1000).toBe(waits);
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

  test("times out with the count of those that answered", async () => {
    const rig = await started();
    rig.writeLevel = "ALL";
    rig.fate = (_from, to) => (to === rig.nodes[2] ? "hold" : undefined);
    expect(await failureOf(rig, writeRow(rig, 1))).toEqual({
      kind: "write-timeout",
      write: "SIMPLE",
      consistency: "ALL",
      required: 3,
      received: 2,
    });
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
});

describe("Paxos", () => {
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
    const outcomes = await rig.run(
      Promise.all(range(0, 30).map((turn) => insertIfAbsent(rig, rig.nodes[turn % 3], 1))),
    );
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
});

function readOf(rig, number) {
  setKey(rig.builders, rig.table, [int(number)]);
  rig.builders.read.beginPartition(
    rig.table,
    compileProjection(rig.table, [{ kind: "value", column: rig.table.column("v") }], false),
    false,
  );
  return kept(rig.builders.read.finish(noLimits, rig.nowSeconds, undefined));
}
