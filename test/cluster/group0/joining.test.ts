/** GROUP0_SEEDS sets the number of runs in the tests that draw their faults. */
import { describe, expect, test } from "bun:test";
import { sleep } from "../../../src/platform/waits.ts";
import { failureOf, Rig } from "./rig.ts";

const seedCount = Number(process.env.GROUP0_SEEDS ?? 6);

/** Any two nodes' seeds lead to a common node, which is all that discovery asks for. */
const seedLists = {
  "the same": (members) => members,
  "overlapping in one node": (members, index) => [members[index], members[2]],
  "a ring": (members, index) => [members[(index + 1) % members.length]],
  "a chain": (members, index) => [members[index + 1] ?? members[index - 1]],
};

function unstarted(seed, count, seedsOf) {
  const rig = new Rig(seed);
  while (rig.members.length < count) rig.add();
  for (const [index, member] of rig.members.entries()) member.seeds = seedsOf(rig.members, index);
  return rig;
}

function expectOneCluster({ members, simulation }, voterCount) {
  const label = `seed ${simulation.seed}`;
  expect(new Set(members.map(({ metadata }) => metadata.clusterId)).size, label).toBe(1);
  for (const { metadata, group0 } of members) {
    const { voters, formerVoters, nonVoters } = group0.status.configuration;
    const sizes = [metadata.nodes.size, voters.length, formerVoters.length, nonVoters.length];
    expect(sizes, label).toEqual([members.length, voterCount, 0, members.length - voterCount]);
  }
}

describe("discovery", () => {
  test.each(Object.keys(seedLists))("forms one cluster promptly when the seeds are %s", async (name) => {
    for (let seed = 0; seed < seedCount / 2; seed++) {
      const rig = unstarted(seed, 4, seedLists[name]);
      const [, tookMs] = await rig.timed(Promise.all(rig.members.map((member) => member.start())));
      expect(tookMs).toBeLessThan(1000);
      await rig.pass(200);
      expectOneCluster(rig, 3);
    }
  });

  test("forms one cluster when nodes start late and crash at any step", { timeout: seedCount * 5000 }, async () => {
    for (let seed = 0; seed < seedCount * 2; seed++) {
      const rig = unstarted(seed, 3, Object.values(seedLists)[seed % 4]);
      const { random, clock } = rig;
      const startWithCrashes = async (member) => {
        for (let crashes = random.between(0, 3); crashes > 0; crashes--) {
          await sleep(clock, random.between(0, 150));
          void member.start();
          await Promise.race([member.machine.crashAtStep(random.between(1, 40)), sleep(clock, 300)]);
          member.machine.crash();
        }
        await member.start();
      };
      await rig.run(Promise.all(rig.members.map(startWithCrashes)));
      await rig.pass(3000);
      expectOneCluster(rig, 3);
    }
  });

  test("remembers across a crash who has asked", async () => {
    const rig = new Rig(1);
    const [first, second, hub, late] = ["1", "2", "9", "8"].map((host) => {
      const member = rig.add();
      member.host = member.definition.host = host;
      return member;
    });
    [first.seeds, second.seeds, hub.seeds, late.seeds] = [[hub], [hub], [late], [hub]];
    // The others know of `first` before it has heard from them all, so it founds the cluster. Then all three crash.
    void hub.start();
    void first.start();
    await rig.pass(300);
    late.machine.fault = ({ path }) => (path.includes("group0/log.tmp") ? "crash" : undefined);
    hub.machine.fault = late.machine.fault;
    void late.start();
    await rig.pass(1000);
    expect(first.metadata.clusterId).not.toBe("");
    for (const member of [first, hub, late]) member.machine.crash();

    const starts = [hub, late, second].map((member) => member.start());
    await rig.pass(6000);
    expect(second.group0.status).toBeUndefined();
    expect(second.machine.logged.at(-1).message).toBe("Looking for the cluster: waiting for 127.0.0.1:7000");
    await rig.run(Promise.all([...starts, first.start()]));
    await rig.pass(1000);
    expectOneCluster(rig, 3);
  });

  test("is over at once for a node that is its own seed, and can be stopped for one that waits", async () => {
    const rig = new Rig(1);
    const [alone, waiting, absent] = [rig.add(), rig.add(), rig.add()];
    [alone.seeds, waiting.seeds] = [[alone], [absent]];
    expect((await rig.timed(alone.start()))[1]).toBeLessThan(30);
    const starting = failureOf(waiting.start());
    await rig.pass(2000);
    await rig.run(waiting.group0.stop());
    expect(await rig.run(starting)).toStartWith("storage: The node is stopping");
  });
});

describe("a node", () => {
  test("joins through any member, also when the founder is gone", async () => {
    const rig = await Rig.formed(1);
    const [founder, second] = rig.members;
    await rig.run(founder.create("t"));
    founder.machine.crash();
    const joiner = rig.add({ seeds: [founder, second] });
    await rig.run(joiner.start());
    expect([joiner.tables, second.metadata.nodes.size]).toEqual([["t"], 4]);
  });

  test("of another cluster is turned away, and keeps its own", async () => {
    const rig = await Rig.formed(1, [{}]);
    const [member, stranger] = [rig.members[0], rig.add()];
    await rig.run(stranger.start());
    await rig.run(stranger.create("own"));
    stranger.seeds = [member];
    expect(await rig.run(failureOf(stranger.restart()))).toMatch(/^startup: .* belongs to cluster .* 127.0.0.1:7000/);
    stranger.seeds = [];
    await rig.run(stranger.restart());
    expect([stranger.tables, member.metadata.nodes.size]).toEqual([["own"], 1]);
  });

  test("that votes is turned away if it has lost its log", async () => {
    const rig = await Rig.formed(1);
    const forgetful = rig.members[2];
    await rig.run(forgetful.machine.env.disk.remove("/node/group0"));
    forgetful.machine.kill();
    expect(await rig.run(failureOf(forgetful.start()))).toMatch(/^startup: This node is a voter .* is missing/);
  });
});

describe("a feature", () => {
  const [old, upgraded] = [{ features: ["TABLETS"] }, { features: ["TABLETS", "NEW"] }];
  const lacksNew = "startup: The cluster has enabled features that this node lacks (NEW): upgrade it";

  test("is enabled once every node supports it, and from then on is needed to start or join", async () => {
    const rig = await Rig.formed(1, [old, old, old]);
    const [a, b, c] = rig.members;
    for (const [member, definition] of [
      [b, upgraded],
      [c, upgraded],
      [b, old],
      [a, upgraded],
    ]) {
      await rig.run(member.restart(definition));
      await rig.pass(3000);
      expect(c.metadata.features).toEqual(["TABLETS"]);
    }
    await rig.run(b.restart(upgraded));
    await rig.pass(3000);
    expect(rig.members.map(({ metadata }) => metadata.features)).toEqual(Array(3).fill(["TABLETS", "NEW"]));
    const joiner = rig.add({ seeds: [a], ...old });
    expect(await rig.run(failureOf(joiner.start()))).toBe(lacksNew);
    expect([a.metadata.nodes.size, joiner.machine.files.exists("/node/group0/log")]).toEqual([3, false]);
    expect(await rig.run(failureOf(c.restart(old)))).toBe(lacksNew);
  });

  test("that was enabled while a node was down is needed too", async () => {
    const rig = await Rig.formed(1, [old, upgraded, upgraded]);
    const [a, , c] = rig.members;
    c.machine.crash();
    await rig.run(a.restart(upgraded));
    await rig.pass(4000);
    expect(await rig.run(failureOf(c.restart(old)))).toBe(lacksNew);
  });

  test("does not keep an upgraded node from starting without a quorum", async () => {
    const rig = await Rig.formed(1, [old, old, old]);
    for (const { machine } of rig.members) machine.crash();
    for (const member of rig.members) await rig.run(member.restart(upgraded));
    await rig.pass(6000);
    expect(rig.members[0].metadata.features).toEqual(["TABLETS", "NEW"]);
  });
});
