/** Group 0 on several nodes. GROUP0_SEEDS sets the number of runs under random faults. */
import { describe, expect, test } from "bun:test";
import { encodeSnapshot } from "../../../src/model/cluster/snapshot.ts";
import { sleep } from "../../../src/platform/waits.ts";
import { schemaChangesOf } from "../../../src/query/schema/schema-events.ts";
import { createTable, putKeyspace } from "../../model/cluster/examples.ts";
import { failureOf, Rig } from "./rig.ts";

const seedCount = Number(process.env.GROUP0_SEEDS ?? 3);

const named = (kind, name) => ({ kind, keyspace: "ks", name });
const machinesOf = (members) => members.map(({ machine }) => machine);
const isolate = (rig, member) =>
  rig.simulation.wires.partition([member.machine], machinesOf(rig.members.filter((other) => other !== member)));

describe("a change", () => {
  test("is on every live node when it resolves, and waits for a silent one only briefly", async () => {
    const rig = await Rig.formed(1);
    const [a, b, c] = rig.members;
    const [, tookMs] = await rig.timed(b.create("t"));
    expect(rig.members.map(({ tables }) => tables)).toEqual([["t"], ["t"], ["t"]]);
    expect(tookMs).toBeLessThan(50);
    isolate(rig, c);
    expect((await rig.timed(b.create("u")))[1]).toBeWithin(1000, 1100);
    expect([a.tables, c.tables]).toEqual([["t", "u"], ["t"]]);
  });

  test("is planned on all that was committed before it", async () => {
    const rig = await Rig.formed(1);
    const [a, , c] = rig.members;
    isolate(rig, c);
    await rig.run(a.create("t"));
    const seen = [];
    const changing = c.stores[1].change(({ keyspaces }) => seen.push(keyspaces.has("ks")) && []);
    rig.simulation.wires.heal();
    await rig.run(changing);
    expect(seen).toEqual([true]);
  });

  test("gets through from a follower however busy the leader is", async () => {
    const rig = await Rig.formed(1);
    const [leader, ...followers] = rig.members;
    rig.simulation.wires.conditions = { delayMs: 5 };
    const counts = new Map();
    const add = async (member) => {
      await member.stores[1].change(({ keyspaces }) => [putKeyspace(`ks${keyspaces.size}`)]);
      counts.set(member, (counts.get(member) ?? 0) + 1);
    };
    let isOver = false;
    const keepBusy = async () => {
      while (!isOver) await add(leader);
    };
    const busy = Array.from({ length: 8 }, keepBusy);
    const [, tookMs] = await rig.timed(Promise.all(followers.flatMap((member) => [1, 2, 3, 4].map(() => add(member)))));
    isOver = true;
    await rig.run(Promise.all(busy));
    expect(tookMs).toBeLessThan(900);
    expect(counts.get(leader)).toBeLessThan(40);
    expect(leader.metadata.keyspaces.size).toBe(counts.get(leader) + 8);
  });

  test("that lost a race and is then not needed holds nobody up", async () => {
    const rig = await Rig.formed(1);
    const ensure = (member) =>
      member.stores[0].change(({ keyspaces }) => (keyspaces.has("ks") ? [] : [putKeyspace("ks")]));
    const outcomes = await rig.run(Promise.all(rig.members.map(ensure)));
    expect(outcomes.flat()).toHaveLength(1);
    expect(rig.members[0].applied.some(({ command }) => command?.changes.length === 0)).toBe(true);
    expect((await rig.timed(rig.members[0].create("t")))[1]).toBeLessThan(50);
  });

  test("whose outcome a snapshot hides is found by its id, and not made twice", async () => {
    const rig = await Rig.formed(1);
    const [a, , c] = rig.members;
    let plans = 0;
    const changing = c.stores[1].change(() => {
      // From here c is heard and hears nothing, and the connection that held the entry for it is lost.
      rig.simulation.wires.cut(a.machine, c.machine);
      return [putKeyspace(`ks${++plans}`)];
    });
    await rig.pass(100);
    await rig.run(a.group0.snapshot());
    a.machine.moveTo("127.0.0.9");
    rig.simulation.wires.heal();
    await rig.run(rig.members[1].group0.snapshot());
    expect(await rig.run(changing)).toHaveLength(1);
    expect(c.applied.some(({ command }) => command?.proposer === c.host)).toBe(false);
    expect([plans, [...c.metadata.keyspaces.keys()]]).toEqual([1, ["ks1"]]);
  });

  test("fails after five seconds without a quorum, also behind others, and works when that is back", async () => {
    const rig = await Rig.formed(1);
    const [a, b, c] = rig.members;
    for (const { machine } of [b, c]) machine.crash();
    const [failures, tookMs] = await rig.timed(Promise.all(["t", "u", "v"].map((name) => failureOf(a.create(name)))));
    const found = "found no quorum within 5000 ms (1 of 3 voters seem to be alive). Nothing was changed";
    expect(failures).toEqual(Array(3).fill(`no-answer: A change of schema or topology ${found}`));
    expect(tookMs).toBeWithin(5000, 5100);
    await rig.run(b.start());
    await rig.run(a.create("w"));
    expect(b.tables).toEqual(["w"]);
  });

  test("that must reach a node waits for it, says if it stayed silent, and is refused once it is down", async () => {
    const rig = await Rig.formed(1);
    const [a, b, c] = rig.members;
    const reaching = (name) => a.stores[1].change(() => [putKeyspace(name)], { mustReach: () => [b.host, c.host] });
    c.machine.freeze(2000);
    await rig.run(reaching("late"));
    expect(c.metadata.keyspaces.has("late")).toBe(true);
    isolate(rig, c);
    expect(await rig.run(failureOf(reaching("unconfirmed")))).toStartWith("no-answer: The change has taken effect");
    const [refusal, tookMs] = await rig.timed(reaching("refused").catch(({ failure }) => failure));
    expect(refusal).toEqual({ kind: "unavailable", consistency: "ALL", required: 2, received: 1 });
    expect(tookMs).toBeLessThan(20);
    expect([...a.metadata.keyspaces.keys()]).toEqual(["late", "unconfirmed"]);
  });
});

describe("a member", () => {
  test("restarts alone from its own disk, with all that it had", async () => {
    const rig = await Rig.formed(1);
    await rig.run(rig.members[0].create("t"));
    for (const member of rig.members) {
      for (const { machine } of rig.members) machine.crash();
      expect((await rig.timed(member.start()))[1]).toBeLessThan(1100);
      expect(member.tables).toEqual(["t"]);
    }
  });

  test("that gets a snapshot, in parts, tells its listeners what has changed", async () => {
    const rig = await Rig.formed(1);
    const [a, b, c] = rig.members;
    for (const name of ["kept", "dropped", "truncated"]) await rig.run(a.create(name));
    const kept = c.metadata.keyspaces.get("ks").tables.get("kept");
    const heard = [];
    c.stores[1].subscribe((...change) => heard.push([change[2].map(({ kind }) => kind), schemaChangesOf(...change)]));
    isolate(rig, c);
    await rig.pass(5000);
    await rig.run(a.change(named("drop-table", "dropped"), named("truncate-table", "truncated")));
    await rig.run(a.create("large", { comment: "😀".repeat(400_000) }));
    await rig.run(b.group0.snapshot());
    a.machine.moveTo("127.0.0.9");
    rig.simulation.wires.heal();
    await rig.run(c.group0.readBarrier());
    const event = (change, name) => ({ change, target: "TABLE", keyspace: "ks", name });
    const events = [event("DROPPED", "dropped"), event("CREATED", "large")];
    expect(heard).toEqual([[["drop-table", "truncate-table", "create-table"], events]]);
    expect(c.metadata.keyspaces.get("ks").tables.get("kept")).toBe(kept);
    expect(encodeSnapshot(c.metadata)).toEqual(encodeSnapshot(b.metadata));
  });

  test("whose disk is full makes way as leader, and catches up when there is space", async () => {
    const rig = await Rig.formed(1);
    const [a, b] = rig.members;
    a.machine.fault = ({ kind }) => (kind.startsWith("write") ? "ENOSPC" : undefined);
    expect(await rig.run(failureOf(a.create("refused")))).toMatch(/^storage: .*disk space.*may still take effect$/);
    await rig.run(b.create("t"));
    expect(a.tables).toEqual([]);
    a.machine.fault = undefined;
    await rig.run(a.create("u"));
    expect(a.tables).toEqual(["t", "u"]);
  });

  test("that leads hands over when it stops", async () => {
    const rig = await Rig.formed(1);
    const [a, b] = rig.members;
    expect(await rig.run(a.group0.transferLeadership(b.host))).toBe(true);
    expect(b.statuses.at(-1)).toEqual({ role: "leader", term: 2, leader: b.host });
    await rig.run(Promise.all([b.gossip.stop(), b.group0.stop()]));
    expect((await rig.timed(a.create("t")))[1]).toBeLessThan(200);
  });
});

test("five of seven nodes vote, spread over racks, and the dead among them are replaced", async () => {
  const racks = ["r1", "r1", "r1", "r1", "r2", "r2", "r3"];
  const rig = await Rig.formed(
    1,
    racks.map((rack) => ({ rack })),
  );
  const voters = () => {
    const { configuration } = rig.members.findLast((member) => member.leads).group0.status;
    return rig.members.filter(({ host }) => configuration.voters.includes(host));
  };
  expect(voters().map(({ definition }) => definition.rack)).toEqual(["r1", "r1", "r2", "r2", "r3"]);
  for (const dying of [voters().slice(0, 2), voters().slice(2, 4)]) {
    for (const { machine } of dying) machine.crash();
    rig.members = rig.members.filter((member) => !dying.includes(member));
    await rig.pass(7000);
    expect(voters()).toEqual(rig.members);
  }
  await rig.run(rig.members[0].create("t"));
  expect(rig.members.map(({ tables }) => tables)).toEqual([["t"], ["t"], ["t"]]);
});

test("under crashes and partitions, a change is made once, and never undone", {
  timeout: seedCount * 10_000,
}, async () => {
  let acknowledgedInAll = 0;
  for (let seed = 0; seed < seedCount; seed++) {
    const rig = await Rig.formed(seed, Array(3 + (seed % 2)).fill({}));
    const { random, members, simulation } = rig;
    const acknowledged = [];
    simulation.wires.conditions = { delayMs: 10, stallChance: 0.01, stallMs: 500, resetChance: 0.002 };
    // Made twice, a change would leave two tables with one comment.
    const attempt = (member, comment) =>
      member.stores[random.between(0, 1)]
        .change(({ version }) => [putKeyspace("ks"), createTable("ks", `t${version}`, { comment })])
        .then(
          () => acknowledged.push(comment),
          ({ failure }) => expect(failure.kind).toBeOneOf(["no-answer", "storage"]),
        );
    const crash = async (member) => {
      await Promise.race([member.machine.crashAtStep(random.between(1, 6)), sleep(rig.clock, 200)]);
      const published = Math.max(...member.stores.map(({ current }) => current.version));
      await member.restart();
      expect(member.recoveredVersion, `seed ${seed}`).toBeGreaterThanOrEqual(published);
    };
    const fillDisk = async ({ machine }) => {
      machine.fault = ({ kind }) => (kind.startsWith("write") && random.chance(0.5) ? "ENOSPC" : undefined);
      await sleep(rig.clock, 300);
      machine.fault = undefined;
    };
    const faults = [
      crash,
      crash,
      fillDisk,
      (member) => isolate(rig, member),
      () => simulation.wires.heal(),
      () => simulation.wires.heal(),
      (member) => member.group0.snapshot(),
      (member) => member.group0.transferLeadership(),
    ];
    for (let step = 0; step < 20; step++) {
      for (const client of "ab") void attempt(random.pick(members), `${client}${step}`);
      await rig.run(Promise.all([random.pick(faults)(random.pick(members)), sleep(rig.clock, random.between(0, 600))]));
    }
    simulation.wires.conditions = {};
    simulation.wires.heal();
    await rig.pass(8000);
    await rig.run(members[0].create("last"));
    const tables = [...members[0].metadata.keyspaces.get("ks").tables.values()];
    const comments = tables.map(({ definition }) => definition.options.comment);
    expect(comments, `seed ${seed}`).toEqual([...new Set(comments)]);
    expect(comments, `seed ${seed}`).toEqual(expect.arrayContaining(acknowledged));
    for (const { metadata } of members) expect(encodeSnapshot(metadata)).toEqual(encodeSnapshot(members[0].metadata));
    acknowledgedInAll += acknowledged.length;
  }
  expect(acknowledgedInAll).toBeGreaterThan(seedCount * 10);
});
