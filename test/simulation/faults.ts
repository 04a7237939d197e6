/** Disturbs a cluster for a while, and then puts all right again. Each run draws the kinds of fault that it uses. */
import type { Options } from "../../src/index.ts";
import { messageOf } from "../../src/model/errors.ts";
import type { Clock } from "../../src/platform/env.ts";
import { sleep } from "../../src/platform/waits.ts";
import type { SimulatedCluster } from "../support/simulated-cluster.ts";
import type { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import type { SimulatedNode } from "../support/simulated-node.ts";
import type { History } from "./history.ts";
import { nextBeat } from "./traffic.ts";

/** Some end before the timeouts and the failure detector notice, and some after. */
const durationsMs = [20, 300, 1000, 2500, 5500];
const maxSkewMs = 3000;

export class Faults {
  readonly #cluster: SimulatedCluster;
  readonly #history: History;
  readonly #random: SeededRandom;
  readonly #clock: Clock;
  /** Nodes that are down, or on their way down or up. */
  readonly #busy = new Set<SimulatedNode>();
  readonly #restarts: Promise<void>[] = [];
  readonly #endMs: number;
  #moves = 0;

  constructor(cluster: SimulatedCluster, history: History, endMs: number) {
    this.#endMs = endMs;
    this.#cluster = cluster;
    this.#history = history;
    this.#random = cluster.simulation.random;
    this.#clock = cluster.clientMachine.env.clock;
  }

  /** Two strands, so that faults overlap. Resolves with the network whole and every node serving. */
  async disturb(): Promise<void> {
    const kinds = [
      () => this.#crash([this.#anyNode()]),
      () => this.#crash([this.#anyNode()]),
      () => this.#crash(this.#random.chance(0.5) ? this.#cluster.nodes : [this.#anyNode(), this.#anyNode()]),
      () => this.#stop(this.#anyNode()),
      () => this.#partition(),
      () => this.#cutOneWay(),
      () => this.#degrade(),
      () => this.#flap(),
      () => this.#freeze(this.#anyNode()),
      () => this.#skew(this.#anyNode()),
      () => this.#snapshotMetadata(),
    ];
    const chosen = [this.#random.pick(kinds), ...kinds.filter(() => this.#random.chance(0.6))];
    const strand = async () => {
      for (await this.#lull(); this.#leftMs > 0; await this.#lull()) await this.#random.pick(chosen)();
    };
    await Promise.all([strand(), strand()]);
    await Promise.all(this.#restarts);
  }

  get #leftMs(): number {
    return Math.max(0, Math.ceil(this.#endMs - this.#clock.monotonicMs()));
  }

  /** Ends just after a beat has begun, when requests are in flight. */
  async #lull(): Promise<void> {
    await sleep(this.#clock, Math.min(this.#random.between(0, 2000), this.#leftMs));
    await nextBeat(this.#clock);
    await sleep(this.#clock, this.#random.fraction() ** 2 * 20);
  }

  #lasting(what: string, begin?: (durationMs: number) => void): Promise<void> {
    const durationMs = Math.min(this.#random.pick(durationsMs), this.#leftMs);
    this.#history.note(`FAULT for ${durationMs} ms: ${what}`);
    begin?.(durationMs);
    return sleep(this.#clock, durationMs);
  }

  /** Group 0's leader gets more than its share. */
  #anyNode(): SimulatedNode {
    const { nodes } = this.#cluster;
    const leader = nodes.find(({ running }) => running && running.admin.cluster.leader() === running.admin.host);
    return leader && this.#random.chance(0.3) ? leader : this.#random.pick(nodes);
  }

  async #crash(nodes: readonly SimulatedNode[]): Promise<void> {
    const victims = [...new Set(nodes)].filter((node) => !this.#busy.has(node));
    if (victims.length === 0) return;
    const how = this.#random.pick(["crash", "crash", "kill"] as const);
    for (const node of victims) {
      this.#busy.add(node);
      node[how]();
    }
    await this.#lasting(`${how} ${addressesOf(victims)}`);
    for (const node of victims) this.#restarts.push(this.#restart(node));
  }

  async #stop(node: SimulatedNode): Promise<void> {
    if (this.#busy.has(node)) return;
    const { running } = node;
    this.#busy.add(node);
    node.running = undefined;
    this.#history.note(`FAULT: shut down ${node.machine.address}`);
    await running.stop();
    // The process exits, and with it whatever a shutdown leaves running.
    node.kill();
    await this.#lasting(`${node.machine.address} is stopped`);
    this.#restarts.push(this.#restart(node));
  }

  /** The start itself may be cut short by another crash. */
  async #restart(node: SimulatedNode): Promise<void> {
    const { machine } = node;
    const changes: Options = this.#random.chance(0.15) ? { smp: this.#random.between(1, 2) } : {};
    if (this.#mayMove(node) && this.#random.chance(0.15)) machine.moveTo(`127.0.2.${++this.#moves}`);
    if (this.#random.chance(0.15)) void machine.crashAtStep(this.#random.between(1, 60));
    this.#history.note(`FAULT ends: start ${machine.address} with ${JSON.stringify(changes)}`);
    const started = node.boot(changes).then(
      () => true,
      (error) => Promise.reject(new Error(`${machine.address} did not start: ${messageOf(error)}`)),
    );
    if (!(await Promise.race([started, machine.crashed]))) return this.#restart(node);
    machine.fault = undefined;
    this.#busy.delete(node);
  }

  /** One seed keeps its address, or the nodes might have no way to find each other. */
  #mayMove(node: SimulatedNode): boolean {
    return node !== this.#cluster.nodes[0];
  }

  async #partition(): Promise<void> {
    const side = [this.#anyNode(), this.#anyNode()].slice(this.#random.between(0, 1));
    const rest = this.#cluster.nodes.filter((node) => !side.includes(node));
    const pairs = side.flatMap((near) => rest.map((far) => [near, far]));
    await this.#cut([...pairs, ...pairs.map((pair) => pair.toReversed())], `partition ${addressesOf(side)} off`);
  }

  async #cutOneWay(): Promise<void> {
    const node = this.#anyNode();
    const others = this.#cluster.nodes.filter((other) => other !== node && this.#random.chance(0.7));
    const isMute = this.#random.chance(0.5);
    const pairs = others.map((other) => (isMute ? [node, other] : [other, node]));
    await this.#cut(pairs, `cut ${node.machine.address} ${isMute ? "to" : "from"} ${addressesOf(others)}`);
  }

  async #cut(pairs: readonly SimulatedNode[][], what: string): Promise<void> {
    const { wires } = this.#cluster.simulation;
    for (const [from, to] of pairs) wires.cut(from.machine, to.machine);
    await this.#lasting(what);
    for (const [from, to] of pairs) wires.heal(from.machine, to.machine);
  }

  async #degrade(): Promise<void> {
    const { wires } = this.#cluster.simulation;
    wires.conditions = {
      delayMs: this.#random.pick([0, 3, 40]),
      stallChance: this.#random.pick([0, 0.03]),
      resetChance: this.#random.pick([0, 0.01, 0.05]),
    };
    await this.#lasting(`degrade the network to ${JSON.stringify(wires.conditions)}`);
    wires.conditions = {};
  }

  /** Breaks connections between the steps of single operations, for a few beats. */
  async #flap(): Promise<void> {
    const { wires } = this.#cluster.simulation;
    this.#history.note("FAULT: flap");
    for (let beats = 4; beats > 0 && this.#leftMs > 0; beats--) {
      await nextBeat(this.#clock);
      await sleep(this.#clock, this.#random.fraction() * 5);
      wires.conditions = { resetChance: 0.12 };
      await sleep(this.#clock, 15);
      wires.conditions = {};
    }
  }

  #freeze({ machine }: SimulatedNode): Promise<void> {
    return this.#lasting(`freeze ${machine.address}`, (durationMs) => machine.freeze(durationMs));
  }

  /** No fault in itself, but a node that lags must then catch up from a snapshot. */
  #snapshotMetadata(): void {
    this.#history.note("FAULT: snapshot group 0");
    // It fails on a node that is told to stop meanwhile.
    for (const { running } of this.#cluster.nodes) running?.admin.cluster.snapshotMetadata(Infinity).catch(() => {});
  }

  /** The clock stays wrong to the end. */
  #skew({ machine }: SimulatedNode): void {
    machine.clockSkewMs = this.#random.between(-maxSkewMs, maxSkewMs);
    this.#history.note(`FAULT: skew ${machine.address} by ${machine.clockSkewMs} ms`);
  }
}

function addressesOf(nodes: readonly SimulatedNode[]): string {
  return nodes.map(({ machine }) => machine.address).join(", ");
}
