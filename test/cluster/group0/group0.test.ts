/** Group 0 on a node that is alone. */
import { describe, expect, test } from "bun:test";
import { Group0 } from "../../../src/cluster/group0/group0.ts";
import { ShardMetadata } from "../../../src/cluster/group0/shard-metadata.ts";
import { ShardMessaging } from "../../../src/cluster/messaging/shard-messaging.ts";
import { encodeSnapshot } from "../../../src/model/cluster/snapshot.ts";
import { createTable, putKeyspace } from "../../model/cluster/examples.ts";
import { Simulation } from "../../support/simulated-env/simulation.ts";
import { failureOf } from "./rig.ts";

const logPath = "/node/group0/log";

function start(seed) {
  const simulation = new Simulation(seed);
  const machine = simulation.addMachine();
  const open = async (host = "host") => {
    const { env } = machine;
    const shards = machine.shardLinks(3).map((links, shard) => new ShardMessaging(env.clock, { host, shard }, links));
    const stores = shards.map((messaging) => new ShardMetadata(env, messaging));
    const liveness = { isAlive: (other) => other === host };
    const parts = { env, messaging: shards[0], liveness, metadata: stores[0], workDirectory: "/node" };
    const group0 = await Group0.open(parts);
    const node = { host, datacenter: "dc", rack: "r", shardCount: 3, tokens: ["0"], features: [] };
    await group0.join(node, { self: { address: machine.address, port: 7000 }, seeds: [] });
    return Object.assign(stores, { group0 });
  };
  return { machine, open, run: (work) => simulation.run(work, undefined, 64), random: simulation.random };
}

const tablesOf = (store) => [...(store.current.keyspaces.get("ks")?.tables.keys() ?? [])];
const create = (store, name, comment) => store.change(() => [putKeyspace("ks"), createTable("ks", name, { comment })]);

describe("a change", () => {
  test("is on every shard when it resolves, at the cost of one sync", async () => {
    const { machine, open, run } = start(1);
    const stores = await run(open());
    const heard = [];
    stores[1].subscribe(() => {
      throw new Error("a broken listener");
    });
    stores[1].subscribe((now, before, changes) => heard.push([before.version, now.version, changes.length]));
    stores[1].subscribe(() => heard.push("unsubscribed"))();
    const operations = [];
    machine.fault = ({ kind }) => void operations.push(kind);
    expect(await run(create(stores[2], "t"))).toHaveLength(2);
    expect(stores.map(tablesOf)).toEqual([["t"], ["t"], ["t"]]);
    expect(operations).toEqual(["writeNow", "sync", "writeNow"]);
    expect(heard).toEqual([[1, 2, 2]]);
    expect(machine.logged[0].message).toContain("a broken listener");
  });

  test("that plans nothing or throws still waits until what it saw is everywhere", async () => {
    for (let seed = 0; seed < 20; seed++) {
      const { open, run } = start(seed);
      const stores = await run(open());
      const sawFirst = Promise.withResolvers();
      stores[0].subscribe(sawFirst.resolve);
      const creating = create(stores[1], "t");
      await run(sawFirst.promise);
      await run(failureOf(stores[0].change(() => (seed % 2 ? [] : [createTable("ks", "t")]))));
      expect(stores.map(tablesOf)).toEqual([["t"], ["t"], ["t"]]);
      await run(Promise.all([creating, create(stores[2], "next")]));
    }
  });

  test("is planned once, and gets its turn however busy shard 0 is", async () => {
    const { open, run } = start(1);
    const stores = await run(open());
    let plans = 0;
    const addKeyspace = (store) => store.change(() => [putKeyspace(`ks${plans++}`)]);
    let othersDone = false;
    const keepBusy = async () => {
      while (!othersDone) await addKeyspace(stores[0]);
    };
    const busy = [keepBusy(), keepBusy()];
    await run(Promise.all(Array.from({ length: 100 }, (_, index) => addKeyspace(stores[1 + (index % 2)]))));
    othersDone = true;
    await run(Promise.all(busy));
    expect(stores.map(({ current }) => current.keyspaces.size)).toEqual([plans, plans, plans]);
    expect(plans).toBeLessThan(150);
  });

  test("is refused once the node stops", async () => {
    const { machine, open, run } = start(1);
    const stores = await run(open());
    await run(Promise.all([create(stores[0], "t"), stores.group0.stop()]));
    expect(await run(failureOf(create(stores[1], "late")))).toStartWith("storage: The node is stopping");
    expect(machine.env.disk.openFiles.size).toBe(0);
  });
});

describe("the log", () => {
  test("keeps every acknowledged change through crashes at every step, also during recovery", async () => {
    // Comments this long fill many sectors, and bring on snapshots.
    const comment = "x".repeat(90_000);
    let finished = false;
    for (let step = 1; !finished; step++) {
      for (let seed = 0; seed < 3; seed++) {
        const { machine, open, run, random } = start(step * 10 + seed);
        let known = [];
        const work = async (count) => {
          const stores = await open();
          expect(tablesOf(stores[2]).slice(0, known.length)).toEqual(known);
          expect(tablesOf(stores[2]).length).toBeLessThanOrEqual(known.length + 1);
          for (known = tablesOf(stores[2]); known.length < count; ) {
            await create(random.pick(stores), `t${known.length}`, comment);
            known.push(`t${known.length}`);
          }
          return true;
        };
        finished = await run(Promise.race([machine.crashAtStep(step, seed ? "crash" : "kill"), work(5)]));
        if (finished) machine.crash();
        await run(Promise.race([machine.crashAtStep(random.between(1, 20)), work(6)]));
        machine.crash();
        await run(work(0));
      }
    }
  });

  test("stays small however many changes there were", async () => {
    const { machine, open, run } = start(1);
    const [store] = await run(open());
    for (let round = 0; round < 100; round++) {
      await run(create(store, "t", "x".repeat(20_000)));
      await run(store.change(() => [{ kind: "drop-keyspace", name: "ks" }]));
    }
    await run(create(store, "kept"));
    expect(machine.files.read(logPath).length).toBeLessThan(320_000);
    machine.crash();
    expect(encodeSnapshot((await run(open()))[1].current)).toEqual(encodeSnapshot(store.current));
  });

  test("reports damage anywhere in what was acknowledged, and leaves the file alone", async () => {
    const { machine, open, run } = start(1);
    await run(create((await run(open()))[0], "t"));
    const intact = machine.files.read(logPath);
    const lastFrameBytes = 16;
    for (let position = 0; position < intact.length - lastFrameBytes; position += 3) {
      machine.kill();
      machine.files.write(logPath, intact);
      machine.files.damage(logPath, position);
      expect(await run(failureOf(open())), `byte ${position}`).toStartWith(`corruption: The metadata log ${logPath}`);
      expect(machine.files.read(logPath)).toHaveLength(intact.length);
    }
  });

  test("is refused if it has a newer format or another owner", async () => {
    const { machine, open, run } = start(1);
    await run(open());
    machine.kill();
    expect(await run(failureOf(open("stranger")))).toStartWith("startup: /node/group0 belongs to node host");
    const bytes = Buffer.from(machine.files.read(logPath));
    bytes.writeUInt32BE(2, 4);
    bytes.writeUInt32BE(Bun.hash.crc32(bytes.subarray(0, 8)), 8);
    machine.files.write(logPath, bytes);
    expect(await run(failureOf(open()))).toMatch(/^startup: .* has format 2/);
  });

  test("takes no more changes after a failed sync, until a restart", async () => {
    const { machine, open, run } = start(1);
    const stores = await run(open());
    await run(create(stores[1], "before"));
    machine.fault = ({ kind }) => (kind === "sync" ? "ENOSPC" : undefined);
    expect(await run(failureOf(create(stores[1], "unknown")))).toMatch(/^storage: .*until the node restarts.*ENOSPC/);
    machine.fault = undefined;
    expect(await run(failureOf(create(stores[2], "refused")))).toStartWith("storage: ");
    expect(stores.map(tablesOf)).toEqual([["before"], ["before"], ["before"]]);
    machine.crash();
    const [store] = await run(open());
    await run(create(store, "after"));
    expect(tablesOf(store).filter((name) => name !== "unknown")).toEqual(["before", "after"]);
  });

  test("refuses changes while the disk is full, and takes them again when there is space", async () => {
    const { machine, open, run } = start(1);
    const stores = await run(open());
    await run(create(stores[1], "before"));
    machine.fault = ({ kind }) => (kind.startsWith("write") ? "ENOSPC" : undefined);
    for (const work of [() => create(stores[1], "a"), () => create(stores[2], "b"), () => stores.group0.snapshot()]) {
      expect(await run(failureOf(work()))).toMatch(/^storage: .*until there is disk space again: ENOSPC[^.]*$/);
    }
    machine.fault = undefined;
    await run(create(stores[2], "after"));
    expect(stores.map(tablesOf)).toEqual(Array(3).fill(["before", "after"]));
    expect(machine.logged.map(({ level }) => level)).toEqual(["warn"]);
    machine.crash();
    expect(tablesOf((await run(open()))[0])).toEqual(["before", "after"]);
  });

  test("goes on growing if only a snapshot finds no space, and shrinks on request", async () => {
    const { machine, open, run } = start(1);
    const stores = await run(open());
    machine.fault = ({ kind }) => (kind === "write" ? "ENOSPC" : undefined);
    await run(create(stores[0], "large", "x".repeat(300_000)));
    await run(stores[0].change(() => [{ kind: "drop-keyspace", name: "ks" }]));
    await run(create(stores[0], "kept"));
    expect(machine.files.exists(`${logPath}.tmp`)).toBe(false);
    expect(machine.files.read(logPath).length).toBeGreaterThan(300_000);
    machine.fault = undefined;
    await run(stores.group0.snapshot());
    expect(machine.files.read(logPath).length).toBeLessThan(3000);
    machine.crash();
    expect(tablesOf((await run(open()))[0])).toEqual(["kept"]);
  });
});
