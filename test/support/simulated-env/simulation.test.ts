import { describe, expect, test } from "bun:test";
import { readWholeFile, replaceFile } from "../../../src/platform/durable-file.ts";
import { sleep } from "../../../src/platform/waits.ts";
import { testEnvContract } from "../../platform/env-contract.ts";
import { Simulation } from "./simulation.ts";

function start(seed) {
  const simulation = new Simulation(seed);
  const machine = simulation.addMachine();
  machine.files.makeDirectory("/node");
  return { simulation, machine };
}

/** The different things that `look` sees after `work` and a crash, over many seeds. */
async function outcomes(work, look, end = "crash") {
  const seen = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const { simulation, machine } = start(seed);
    await simulation.run(work(machine.env.disk, machine));
    machine[end]();
    seen.add(look(machine.files));
  }
  return [...seen].sort();
}

describe("the simulated environment", () => {
  const within = async (body) => {
    const { simulation, machine } = start(1);
    await simulation.run(body(machine.env, "/node"));
  };
  testEnvContract(within, { socketOverflowBytes: 200_000 });
});

test("a seed decides the order of completions", async () => {
  const order = async (seed) => {
    const { simulation, machine } = start(seed);
    const done = [];
    await simulation.run(
      Promise.all([..."abcdefgh"].map((name) => machine.env.disk.list("/").then(() => done.push(name)))),
    );
    return done.join("");
  };
  expect(await order(1)).toBe(await order(1));
  expect(await order(1)).not.toBe(await order(2));
});

test("nothing that a crashed process began completes, which shows as a deadlock", async () => {
  const { simulation, machine } = start(1);
  const { clock, disk } = machine.env;
  const begun = [sleep(clock, 1), disk.list("/")];
  machine.crash();
  const outcome = await simulation.run(Promise.race([...begun, disk.list("/")])).catch((error) => error.message);
  expect(outcome).toStartWith("Deadlock with seed 1");
});

describe("unsynced sectors", () => {
  const overwrite = async (disk, { files }) => {
    files.write("/node/file", new Uint8Array(1536).fill(1));
    const file = await disk.open("/node/file", "update");
    await file.write(new Uint8Array(512).fill(2), 0);
    const syncing = file.sync();
    file.writeNow(new Uint8Array(1024).fill(3), 0, 1024, 512);
    await syncing;
  };
  const sectors = (files) => [0, 512, 1024].map((position) => files.read("/node/file")[position]).join("");

  test("are lost independently in a crash, also if written while a sync ran", async () => {
    expect(await outcomes(overwrite, sectors)).toEqual(["211", "213", "231", "233"]);
  });

  test("survive a killed process", async () => {
    expect(await outcomes(overwrite, sectors, "kill")).toEqual(["233"]);
  });
});

test("unsynced names are lost independently", async () => {
  const create = async (disk) => {
    await disk.open("/node/a", "create");
    await disk.syncDirectory("/node");
    await disk.open("/node/b", "create");
    await disk.open("/node/c", "create");
  };
  const names = (files) => files.paths().join("").replaceAll("/node/", "");
  expect(await outcomes(create, names)).toEqual(["a", "ab", "abc", "ac"]);
});

test("replaceFile leaves the old bytes or the new at every step, and the new once it returns", async () => {
  const content = (files) => [...new Set(files.read("/node/file")), files.read("/node/file").length].join();
  const replaceUpTo = (step) => (disk, machine) => {
    machine.files.write("/node/file", new Uint8Array(900).fill(1));
    return Promise.race([machine.crashAtStep(step()), replaceFile(disk, "/node/file", new Uint8Array(2000).fill(2))]);
  };
  let runs = 0;
  expect(
    await outcomes(
      replaceUpTo(() => 1 + (runs++ % 6)),
      content,
    ),
  ).toEqual(["1,900", "2,2000"]);
  expect(
    await outcomes(
      replaceUpTo(() => 100),
      content,
    ),
  ).toEqual(["2,2000"]);
});

test("a fault fails the operation that it picks", async () => {
  const { simulation, machine } = start(1);
  machine.fault = ({ kind, path }) => (kind === "write" && path.includes("full") ? "ENOSPC" : undefined);
  const replace = (path) => simulation.run(replaceFile(machine.env.disk, path, Uint8Array.of(1)));
  expect(await replace("/node/full").catch((error) => error.code)).toBe("ENOSPC");
  await replace("/node/fine");
  machine.files.damage("/node/fine", -1);
  expect(await simulation.run(readWholeFile(machine.env.disk, "/node/fine"))).toEqual(Uint8Array.of(254));
  expect(machine.env.disk.openFiles.size).toBe(0);
});

test("data is cold after a crash until it has been read", async () => {
  const { simulation, machine } = start(1);
  machine.files.write("/node/file", Uint8Array.of(1));
  machine.crash();
  const file = await simulation.run(machine.env.disk.open("/node/file", "read"));
  const target = new Uint8Array(1);
  expect(file.readCached(target, 0, 1, 0)).toBe(false);
  await simulation.run(file.read(target, 0));
  expect(file.readCached(target, 0, 1, 0)).toBe(true);
});

test("a crash closes connections and frees ports", async () => {
  const { simulation, machine } = start(1);
  const endpoint = { address: machine.address, port: 9042 };
  const { promise, resolve } = Promise.withResolvers();
  const listen = () => simulation.run(machine.env.network.listen(endpoint, { shared: false }, () => ({})));
  await listen();
  await simulation.run(simulation.addMachine().env.network.connect(endpoint, () => ({ closed: resolve })));
  machine.crash();
  await simulation.run(promise);
  expect((await listen()).port).toBe(9042);
});
