/**
 * A world of machines in which one seed decides every delay, order and loss. Time moves only inside `run`:
 *
 *     const simulation = new Simulation(seed);
 *     const machine = simulation.addMachine();
 *     await simulation.run(Promise.race([work(machine.env), machine.crashAtStep(7)]));
 *     await simulation.run(recover(machine.env));
 */
import { drainMicrotasks } from "bun:jsc";
import { Machine } from "./machine.ts";
import { Wires } from "./network.ts";
import { Scheduler } from "./scheduler.ts";
import { SeededRandom } from "./seeded-random.ts";

const defaultLimitMs = 60 * 60 * 1000;

/** How long, in real time, a stalled run waits for something outside the simulation, such as a lazy import. */
const outsideGraceMs = 500;

export class Simulation {
  readonly seed: number;
  readonly random: SeededRandom;
  readonly wires: Wires;
  readonly #scheduler = new Scheduler();
  #machineCount = 0;

  constructor(seed: number) {
    this.seed = seed;
    this.random = new SeededRandom(seed);
    this.wires = new Wires(this.#scheduler, this.random);
  }

  addMachine(address = `127.0.0.${this.#machineCount + 1}`): Machine {
    this.#machineCount++;
    return new Machine(address, this.#scheduler, this.random, this.wires);
  }

  /**
   * Runs tasks until the work settles. Throws if it cannot, or not within `limitMs` of virtual time. More tasks to a
   * turn of the real event loop are cheaper, but leave behind any work that waits for something outside.
   */
  async run<Value>(work: Promise<Value>, limitMs = defaultLimitMs, tasksPerTurn = 1): Promise<Value> {
    let settled = false;
    const settle = () => {
      settled = true;
    };
    work.then(settle, settle);
    const endMs = this.#scheduler.nowMs + limitMs;
    let stalledSince: number | undefined;
    for (await microtasksDone(); !settled; await microtasksDone()) {
      for (let left = tasksPerTurn - 1; left > 0 && !settled && this.#scheduler.step(endMs); left--) drainMicrotasks();
      if (settled) break;
      if (this.#scheduler.step(endMs)) stalledSince = undefined;
      else if (performance.now() - (stalledSince ?? Infinity) > outsideGraceMs) throw this.#deadlock(limitMs);
      else stalledSince ??= performance.now();
    }
    return work;
  }

  /** Lets this much virtual time pass. */
  advance(durationMs: number): Promise<void> {
    return this.run(new Promise((resolve) => this.#scheduler.after(durationMs, resolve)), durationMs);
  }

  #deadlock(limitMs: number): Error {
    return new Error(`Deadlock with seed ${this.seed}: nothing in ${limitMs} ms of virtual time settles the work`);
  }
}

function microtasksDone(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
