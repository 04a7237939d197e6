import { expect, test } from "bun:test";
import { verbs } from "../../../src/cluster/messaging/verbs.ts";
import { spanOf } from "../../../src/model/byte-span.ts";
import { endpointOf, startGossiping } from "../../support/networked-shards.ts";
import { Simulation } from "../../support/simulated-env/simulation.ts";

const seedCount = Number(process.env.MESSINA_NETWORK_SEEDS ?? 3);
const hosts = [..."abcdefgh"];

/** Nodes a, b, c and so on, started together with a as their seed. */
async function start(count, { seed = 1, optionsOf = (_index) => ({}) } = {}) {
  const simulation = new Simulation(seed);
  const machines = Array.from({ length: count }, () => simulation.addMachine());
  const boot = (index, seeds = [machines[0]]) => startGossiping(machines[index], hosts[index], seeds, optionsOf(index));
  const nodes = await simulation.run(Promise.all(machines.map((_, index) => boot(index))));
  await simulation.advance(1500);
  const restart = async (index, seeds = []) => {
    machines[index].crash();
    nodes[index] = await simulation.run(boot(index, seeds));
    return nodes[index];
  };
  /** Whom each node holds to be alive. */
  const beliefs = () => nodes.map(({ peers }) => hosts.filter((host) => peers.isAlive(host)).join("")).join(" ");
  return { simulation, wires: simulation.wires, machines, nodes, restart, beliefs };
}

function eventsAt({ peers }) {
  const events = [];
  peers.subscribe((host, isAlive) => events.push(`${host} ${isAlive ? "up" : "down"}`));
  return events;
}

test("a node that is alone sets no timer and writes nothing", async () => {
  const { simulation, machines, nodes } = await start(1);
  machines[0].env.clock.after = () => expect.unreachable();
  nodes[0].gossip.update({ schemaVersion: "second" });
  await simulation.advance(10_000);
  await simulation.run(nodes[0].gossip.stop());
  expect(machines[0].files.paths()).toEqual([]);
});

test("a newcomer and the cluster know each other by the time it has settled, and any shard can call", async () => {
  const { simulation, machines, nodes, beliefs } = await start(3);
  nodes.push(await simulation.run(startGossiping(simulation.addMachine(), "d", [machines[1]])));
  expect(beliefs()).toEndWith(" abcd");
  await simulation.advance(50);
  expect(beliefs()).toBe("abcd abcd abcd abcd");
  nodes[3].shards[1].messaging.serve(verbs.read, (_request, reply) => reply.succeed(spanOf(Uint8Array.of(4))));
  expect(await simulation.run(nodes[2].shards[1].call({ host: "d", shard: 1 }))).toEqual(Uint8Array.of(4));
});

test("status and schema version spread at once, and load within a round", async () => {
  const { simulation, nodes, beliefs } = await start(3, {
    optionsOf: (index) => (index ? {} : { status: "starting" }),
  });
  const stateAtC = () => nodes[2].peers.all.get("a").state;
  expect([beliefs(), nodes[2].peers.all.get("a").isReachable]).toEqual(["abc bc bc", true]);
  for (const change of [{ status: "serving" }, { schemaVersion: "second" }]) {
    nodes[0].gossip.update(change);
    await simulation.run(nodes[0].gossip.settled(), 50);
    expect(stateAtC()).toMatchObject(change);
  }
  expect(beliefs()).toBe("abc abc abc");
  nodes[0].gossip.update({ loadBytes: 5, metadataVersion: 6 });
  await simulation.advance(550);
  expect(stateAtC()).toMatchObject({ loadBytes: 5, metadataVersion: 6 });
});

test("a crash is noticed in a few seconds, and a clean shutdown at once", async () => {
  const { simulation, machines, nodes } = await start(3);
  const events = eventsAt(nodes[0]);
  machines[1].crash();
  await simulation.advance(3000);
  expect(events).toEqual([]);
  await simulation.advance(1600);
  expect(events).toEqual(["b down"]);
  await simulation.run(nodes[2].gossip.stop(), 300);
  expect(events).toEqual(["b down", "c down"]);
  await simulation.advance(10_000);
  expect(events).toHaveLength(2);
});

test("a node that was paused convicts nobody", async () => {
  const { simulation, machines, nodes } = await start(3);
  const [atA, atB] = nodes.map(eventsAt);
  machines[0].freeze(30_000);
  await simulation.advance(32_000);
  expect([atA, atB]).toEqual([[], ["a down", "a up"]]);
});

test("across a one-way cut, state travels by way of others but liveness does not", async () => {
  const { simulation, wires, machines, nodes, beliefs } = await start(3);
  wires.cut(machines[0], machines[1]);
  nodes[0].gossip.update({ schemaVersion: "second" });
  await simulation.advance(10_000);
  expect(beliefs()).toBe("ac bc abc");
  expect(nodes[1].peers.all.get("a").state.schemaVersion).toBe("second");
  wires.heal();
  await simulation.advance(1500);
  expect(beliefs()).toBe("abc abc abc");
});

test("a node restarts without a seed, on another address and with its clock set back", async () => {
  const { simulation, machines, nodes, restart, beliefs } = await start(3);
  const events = eventsAt(nodes[0]);
  const { generation } = nodes[0].peers.all.get("b");
  machines[1].clockSkewMs = -86_400_000;
  machines[1].moveTo("127.0.0.9");
  await restart(1);
  await simulation.advance(50);
  expect([beliefs(), events]).toEqual(["abc abc abc", ["b down", "b up"]]);
  expect(nodes[0].peers.all.get("b")).toMatchObject({ generation: generation + 1, state: { rpcAddress: "127.0.0.9" } });
});

test("two nodes that swap addresses are not mistaken for each other", async () => {
  const { simulation, machines, nodes, restart, beliefs } = await start(3);
  machines[1].moveTo("127.0.0.3");
  machines[2].moveTo("127.0.0.2");
  await restart(1);
  await restart(2);
  await simulation.advance(1500);
  expect(beliefs()).toBe("abc abc abc");
  expect(nodes[1].peers.all.get("c").state.broadcastAddress).toBe("127.0.0.2");
});

test("with a damaged file and its clock set back, a node still outranks its last life", async () => {
  const { simulation, machines, nodes, restart, beliefs } = await start(2);
  const { generation } = nodes[0].peers.all.get("b");
  await simulation.run(nodes[1].gossip.stop());
  machines[1].files.write("/node/peers.json", Buffer.from('{"formatVersion":1,"generation":1,"peers":[{}]}'));
  machines[1].clockSkewMs = -86_400_000;
  await restart(1, [machines[0]]);
  await simulation.advance(50);
  expect([beliefs(), nodes[0].peers.all.get("b").generation]).toEqual(["ab ab", generation + 1]);
  expect(machines[1].logged.find(({ level }) => level === "warn").message).toStartWith("Ignoring /node/peers.json");
});

test("with prefer_local, only nodes of one datacenter use private addresses", async () => {
  const datacenters = ["east", "east", "west"];
  const optionsOf = (index) => ({
    preferLocal: true,
    datacenter: datacenters[index],
    privateAddress: `10.0.0.${index}`,
  });
  const { simulation, machines, nodes } = await start(3, { optionsOf });
  const { network } = machines[0].env;
  const { connect } = network;
  const dialled = [];
  network.connect = (endpoint, accept) => dialled.push(endpoint.address) && connect(endpoint, accept);
  for (const host of "bc") await simulation.run(nodes[0].shards[1].call({ host, shard: 1 }));
  expect(dialled).toEqual(["10.0.0.1", "127.0.0.3"]);
});

test("a seed of another cluster is reported once, and learns nothing", async () => {
  const { simulation, machines, nodes } = await start(2, { optionsOf: (index) => ({ clusterName: `name ${index}` }) });
  await simulation.advance(5000);
  expect(nodes.map(({ peers }) => peers.all.size)).toEqual([0, 0]);
  expect(machines[1].logged.map(({ message }) => message)).toEqual([expect.stringContaining("cluster_name")]);
});

test("two clusters of one name stay apart although a seed leads from one to the other", async () => {
  const { simulation, machines, nodes, beliefs } = await start(2);
  const [seed, stray] = [simulation.addMachine(), simulation.addMachine()];
  nodes.push(await simulation.run(startGossiping(seed, "c", [], { clusterId: "theirs" })));
  nodes.push(await simulation.run(startGossiping(stray, "d", [seed, machines[0]], { clusterId: "theirs" })));
  await simulation.advance(5000);
  expect(beliefs()).toBe("ab ab cd cd");
  expect(nodes.map(({ peers }) => peers.all.size)).toEqual([1, 1, 1, 1]);
});

test("a malformed message is refused", async () => {
  const { simulation, machines, nodes } = await start(2);
  const sender = { host: "x", generation: 1, heartbeat: 1, version: 1, state: { status: "serving" } };
  for (const value of [null, {}, { sender, records: [] }]) {
    const bytes = Buffer.from(JSON.stringify({ value }));
    const outcome = await simulation.run(
      nodes[1].shards[0].call(endpointOf(machines[0]), bytes, { verb: verbs.gossip }),
    );
    expect(outcome.message).toBe("A gossip message is malformed");
  }
  expect([...nodes[0].peers.all.keys()]).toEqual(["b"]);
});

async function runWithFaults(seed) {
  const { simulation, wires, machines, nodes, restart, beliefs } = await start(5, { seed });
  const { random } = simulation;
  const schemas = nodes.map(() => "first");
  const reboot = (index) => {
    schemas[index] = "first";
    return restart(index, [machines[0]]);
  };
  const faults = [
    (index) => wires.cut(machines[index], random.pick(machines)),
    (index) => wires.partition(machines.slice(0, index), machines.slice(index)),
    () => wires.heal(),
    (index) => machines[index].freeze(random.between(0, 6000)),
    (index, step) => nodes[index].gossip.update({ schemaVersion: schemas.fill(`${step}`, index, index + 1)[index] }),
    (index) => reboot(index),
    (index, step) => {
      // The seed stays where it is, or nothing would lead nodes that have all moved to each other.
      if (index > 0) machines[index].moveTo(`127.0.1.${step}`);
      machines[index].clockSkewMs -= 100_000;
      return reboot(index);
    },
  ];
  wires.conditions = { delayMs: 20, stallChance: 0.01, stallMs: 5000, resetChance: 0.01 };
  for (let step = 0; step < 15; step++) {
    await random.pick(faults)(random.between(0, 4), step);
    await simulation.advance(random.between(0, 1500));
  }
  wires.conditions = {};
  wires.heal();
  await simulation.advance(12_000);
  expect(`${seed}: ${beliefs()}`).toBe(`${seed}: ${Array(5).fill("abcde").join(" ")}`);
  for (const { peers } of nodes) {
    for (const { host, state } of peers.all.values()) {
      const index = hosts.indexOf(host);
      expect(state).toMatchObject({ broadcastAddress: machines[index].address, schemaVersion: schemas[index] });
    }
  }
  const logged = machines.flatMap((machine) => machine.logged);
  expect(logged.filter(({ level }) => level === "error")).toEqual([]);
  return logged;
}

test("all converges once faults stop, and a seed replays", async () => {
  expect(await runWithFaults(0)).toEqual(await runWithFaults(0));
  for (let seed = 1; seed < seedCount; seed++) await runWithFaults(seed);
}, 600_000);
