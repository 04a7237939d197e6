/**
 * A whole node, with all of its shards, in the test's own thread on a simulated machine:
 *
 *     const node = await SimulatedNode.start({ seed: 1, options: { smp: 2 } });
 *     await node.query("CREATE KEYSPACE …");
 *     node.crash();
 *     await node.restart({ smp: 3 });
 *
 * Time moves only while one of these methods is being awaited, so pass any other promise of the node's through `run`.
 */
import { readFileSync } from "node:fs";
import type { Group0Observer } from "../../src/cluster/group0/parts.ts";
import type { Options } from "../../src/index.ts";
import { resolveConfiguration } from "../../src/node/configuration/resolve.ts";
import { leastMemoryFor } from "../../src/node/memory-budget.ts";
import { type RunningNode, startNode } from "../../src/node/node.ts";
import type { Capacities } from "../../src/node/node-plan.ts";
import { Shard } from "../../src/node/shard.ts";
import { type ClientOptions, RawClient } from "./raw-client.ts";
import type { Parameters } from "./raw-protocol/requests.ts";
import type { Machine } from "./simulated-env/machine.ts";
import { Simulation } from "./simulated-env/simulation.ts";

const engineModule = new WebAssembly.Module(readFileSync(new URL("../../build/engine.wasm", import.meta.url)));

interface Setup {
  seed?: number;
  options?: Options;
  capacities?: Capacities;
  /** For one of several nodes. */
  world?: { simulation: Simulation; machine: Machine; clientMachine: Machine };
}

export class SimulatedNode {
  readonly simulation: Simulation;
  readonly machine: Machine;
  /** Of the latest start. Each has `parts`: its query context, storage, processor and CQL server. */
  shards: Shard[] = [];
  /** Undefined while the node is down. */
  running: RunningNode | undefined;
  /** For the starts from now on. */
  observer: Group0Observer | undefined;
  readonly #clientMachine: Machine;
  readonly #capacities: Capacities | undefined;
  #options: Options;
  #client: RawClient | undefined;

  /** Two shards, the least memory and small commit log segments, unless the options say otherwise. */
  constructor({ seed = 1, options = {}, capacities, world }: Setup = {}) {
    this.simulation = world?.simulation ?? new Simulation(seed);
    this.machine = world?.machine ?? this.simulation.addMachine();
    this.#clientMachine = world?.clientMachine ?? this.simulation.addMachine();
    this.#capacities = capacities;
    this.#options = {
      workdir: "/messina",
      smp: 2,
      commitlog_segment_size_in_mb: 1,
      ...options,
    };
  }

  static async start(setup: Setup = {}): Promise<SimulatedNode> {
    const node = new SimulatedNode(setup);
    await node.restart();
    return node;
  }

  /** Where the latest start serves clients. */
  get endpoint() {
    return { address: this.machine.address, port: this.shards[0].ports.port };
  }

  run<Value>(work: Promise<Value>): Promise<Value> {
    return this.simulation.run(work);
  }

  /** Stops the node if it runs, and starts it on the same disk with these options changed. */
  async restart(changes: Options = {}): Promise<void> {
    await this.stop();
    await this.run(this.boot(changes));
  }

  /** The start alone, without running the simulation, to be raced with `machine.crashAtStep`. */
  async boot(changes: Options = {}, signal?: AbortSignal): Promise<void> {
    const { env, crashed } = this.machine;
    this.#options = { ...this.#options, ...changes };
    const shardCount = Number(this.#options.smp);
    const given = Object.entries({
      memory: leastMemoryFor(shardCount),
      listen_address: this.machine.address,
      ...this.#options,
    });
    const assignments = given.map(([name, value]) => ({ name, value, source: "cli" as const, label: name }));
    const configuration = resolveConfiguration(assignments, { cores: shardCount, memoryBytes: 2 ** 34 });
    const [links, ...otherLinks] = this.machine.shardLinks(shardCount);
    const others: Shard[] = [];
    const otherShards = {
      links,
      assign: (assignment) =>
        others.push(...otherLinks.map((own, index) => new Shard(env, index + 1, own, assignment))),
      stop: async () => others.forEach((shard) => void shard.messaging.stop()),
    };
    const running = await startNode(
      { env, engineModule, otherShards, capacities: this.#capacities, observer: this.observer, signal },
      configuration,
    );
    this.running = running;
    this.shards = [running.firstShard, ...others];
    this.#client = undefined;
    void crashed.then(() => {
      if (this.running === running) this.running = undefined;
    });
  }

  async stop(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    if (running) await this.run(running.stop());
  }

  /** Cuts the power: whatever was not synced may be lost. */
  crash(): void {
    this.running = undefined;
    this.machine.crash();
  }

  /** As `kill -9`: the operating system keeps all that it was handed. */
  kill(): void {
    this.running = undefined;
    this.machine.kill();
  }

  flush(): Promise<void> {
    return this.run(this.running.admin.flush());
  }

  /** Compacts what has been flushed. */
  compact(): Promise<void> {
    return this.run(this.running.admin.compact());
  }

  /** A client on another machine. Its calls need `run`. */
  connect(options?: ClientOptions): Promise<RawClient> {
    return this.run(RawClient.connect(this.#clientMachine.env.network, this.endpoint, options));
  }

  /** Runs a statement over a connection that lasts until the node stops. */
  async query(text: string, parameters?: Parameters) {
    this.#client ??= await this.connect();
    return this.run(this.#client.query(text, parameters));
  }
}
