/** Nodes that are nothing but messaging, gossip and group 0, with two shards each. */
import { Group0 } from "../../../src/cluster/group0/group0.ts";
import { ShardMetadata } from "../../../src/cluster/group0/shard-metadata.ts";
import { supportedFeatures } from "../../../src/model/cluster/features.ts";
import { sleep } from "../../../src/platform/waits.ts";
import { createTable, putKeyspace } from "../../model/cluster/examples.ts";
import { endpointOf, startGossiping } from "../../support/networked-shards.ts";
import { Simulation } from "../../support/simulated-env/simulation.ts";

export const failureOf = (work) => work.then(String, (error) => `${error.failure?.kind}: ${error.message}`);

class Member {
  /** In shard order. */
  stores = [];
  /** What its observer was told, over all its starts. */
  statuses = [];
  applied = [];

  constructor(machine, host, { seeds = [], ...definition }) {
    const defaults = { datacenter: "east", rack: "r1", shardCount: 2, tokens: ["0"], features: supportedFeatures };
    Object.assign(this, { machine, host, seeds, definition: { host, ...defaults, ...definition } });
  }

  async start() {
    const { env } = this.machine;
    const seeds = this.seeds.map(({ machine }) => machine);
    const { shards, peers, gossip } = await startGossiping(this.machine, this.host, seeds);
    const stores = shards.map(({ messaging }) => new ShardMetadata(env, messaging));
    const observer = {
      statusChanged: (status) => this.statuses.push(status),
      applied: (entry) => this.applied.push(entry),
    };
    const parts = { env, messaging: shards[0].messaging, liveness: peers, metadata: stores[0], observer };
    const group0 = await Group0.open({ ...parts, workDirectory: "/node" });
    Object.assign(this, { stores, group0, gossip, peers, recoveredVersion: stores[1].current.version });
    await group0.join(this.definition, { self: endpointOf(this.machine), seeds: seeds.map(endpointOf) });
  }

  restart(definition = {}) {
    this.machine.crash();
    Object.assign(this.definition, definition);
    return this.start();
  }

  get metadata() {
    return this.stores[1].current;
  }

  get tables() {
    return [...(this.metadata.keyspaces.get("ks")?.tables.keys() ?? [])];
  }

  get leads() {
    return this.group0.status.role === "leader";
  }

  change(...changes) {
    return this.stores[1].change(() => changes);
  }

  create(name, options) {
    return this.change(putKeyspace("ks"), createTable("ks", name, options));
  }
}

export class Rig {
  members = [];

  constructor(seed) {
    this.simulation = new Simulation(seed);
    this.random = this.simulation.random;
    this.clock = this.simulation.addMachine("127.0.1.1").env.clock;
  }

  /** A running cluster of nodes with these definitions, which the first has founded. */
  static async formed(seed, definitions = [{}, {}, {}]) {
    const rig = new Rig(seed);
    for (const definition of definitions) rig.add({ seeds: rig.members.slice(0, 1), ...definition });
    await rig.run(Promise.all(rig.members.map((member) => member.start())));
    await rig.pass(600);
    return rig;
  }

  /** Host ids are drawn, so that their order says nothing about addresses. */
  add(options = {}) {
    const machine = this.simulation.addMachine(`127.0.0.${this.members.length + 1}`);
    this.members.push(new Member(machine, `${this.random.between(10, 99)}-${this.members.length}`, options));
    return this.members.at(-1);
  }

  run(work) {
    return this.simulation.run(work, 120_000, 64);
  }

  pass(durationMs) {
    return this.run(sleep(this.clock, durationMs));
  }

  /** Gives the outcome of the work, and the virtual time that it took. */
  async timed(work) {
    const startMs = this.clock.monotonicMs();
    return [await this.run(work), this.clock.monotonicMs() - startMs];
  }
}
