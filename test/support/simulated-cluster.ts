/**
 * Several whole nodes in the test's own thread, on 127.0.0.1 and upwards, started all at once:
 *
 *     const cluster = await SimulatedCluster.start({ nodes: [{}, {}, { dc: "east" }] });
 *     await cluster.nodes[0].query("CREATE KEYSPACE …");
 */
import type { Options } from "../../src/index.ts";
import type { Capacities } from "../../src/node/node-plan.ts";
import { sleep } from "../../src/platform/waits.ts";
import type { Machine } from "./simulated-env/machine.ts";
import { Simulation } from "./simulated-env/simulation.ts";
import { SimulatedNode } from "./simulated-node.ts";

interface Setup {
  simulation?: Simulation;
  /** Each node's own options. */
  nodes?: readonly Options[];
  capacities?: Capacities;
}

const pollIntervalMs = 50;

export class SimulatedCluster {
  readonly simulation: Simulation;
  readonly clientMachine: Machine;
  readonly nodes: SimulatedNode[] = [];
  readonly #capacities: Capacities | undefined;

  constructor({ simulation = new Simulation(1), nodes = [{}, {}, {}], capacities }: Setup = {}) {
    this.simulation = simulation;
    this.#capacities = capacities;
    const seeds = nodes.map((_, index) => `127.0.0.${index + 1}`);
    this.clientMachine = simulation.addMachine("127.0.1.1");
    for (const options of nodes) this.add({ seeds, ...options });
  }

  static async start(setup?: Setup): Promise<SimulatedCluster> {
    const cluster = new SimulatedCluster(setup);
    await cluster.run(cluster.boot());
    return cluster;
  }

  /** A node on the next address, not yet started. */
  add(options: Options = {}): SimulatedNode {
    const machine = this.simulation.addMachine(`127.0.0.${this.nodes.length + 1}`);
    const world = { simulation: this.simulation, clientMachine: this.clientMachine, machine };
    this.nodes.push(
      new SimulatedNode({ world, capacities: this.#capacities, options: { seeds: "127.0.0.1", ...options } }),
    );
    return this.nodes.at(-1);
  }

  run<Value>(work: Promise<Value>): Promise<Value> {
    return this.simulation.run(work);
  }

  async boot(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.boot()));
  }

  /** Gives whether the condition came to hold within so much virtual time. Needs `run`. */
  async eventually(holds: () => boolean | Promise<boolean>, limitMs = 60_000): Promise<boolean> {
    const { clock } = this.clientMachine.env;
    for (const endMs = clock.monotonicMs() + limitMs; !(await holds()); await sleep(clock, pollIntervalMs)) {
      if (clock.monotonicMs() > endMs) return false;
    }
    return true;
  }

  async stop(): Promise<void> {
    for (const node of this.nodes) await node.stop();
  }
}
