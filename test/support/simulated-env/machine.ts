/** A simulated computer: files that outlive crashes, and one process at a time with its `Env`. */
import type { Clock, Env } from "../../../src/platform/env.ts";
import type { Logger, LogLevel } from "../../../src/platform/logger.ts";
import type { ShardLinks } from "../../../src/platform/shard-link.ts";
import { type OperationKind, SimulatedDisk } from "./disk.ts";
import { FileSystem } from "./file-system.ts";
import type { Wires } from "./network.ts";
import { Process, systemError } from "./process.ts";
import type { Scheduler } from "./scheduler.ts";
import type { SeededRandom } from "./seeded-random.ts";
import { linkShards } from "./shard-links.ts";

export interface Operation {
  readonly kind: OperationKind;
  /** For a rename, the new path. */
  readonly path: string;
  /** Counted from 1 over the machine's whole life. */
  readonly step: number;
}

/** `crash` cuts the power, `kill` ends only the process, and an error code fails the operation without effect. */
export type Fault = "crash" | "kill" | "EIO" | "ENOSPC";

const startOfTimeMs = Date.UTC(2026, 0, 1);

export class Machine {
  readonly address: string;
  readonly files = new FileSystem();
  readonly logged: { level: LogLevel; component: string; message: string }[] = [];
  /** That of the running process, shared by its shards. A crash puts a new one here. */
  env: Env & { readonly disk: SimulatedDisk };
  /** Resolves when the running process ends. Race it with work that the end would leave unfinished. */
  crashed: Promise<void>;
  /** The number of disk operations so far. */
  steps = 0;
  /** Asked before each disk operation takes effect. A crash clears it. */
  fault: ((operation: Operation) => Fault | undefined) | undefined;
  /** Added to the wall clock. */
  clockSkewMs = 0;
  readonly #scheduler: Scheduler;
  readonly #random: SeededRandom;
  readonly #wires: Wires;
  #process: Process;

  constructor(address: string, scheduler: Scheduler, random: SeededRandom, wires: Wires) {
    this.address = address;
    this.#scheduler = scheduler;
    this.#random = random;
    this.#wires = wires;
    this.#boot();
  }

  /** Cuts the power: what was not synced may be lost, and nothing begun on the old `Env` ever completes. */
  crash(): void {
    this.kill();
    this.files.root.losePower(this.#random);
  }

  /** As `kill -9`: the operating system keeps all that it was handed. */
  kill(): void {
    this.fault = undefined;
    this.#process.end();
    this.#boot();
  }

  /** Crashes at the `count`th disk operation from now, and resolves then. */
  crashAtStep(count: number, how: "crash" | "kill" = "crash"): Promise<void> {
    const fatalStep = this.steps + count;
    this.fault = ({ step }) => (step === fatalStep ? how : undefined);
    return this.crashed;
  }

  /** Every shard's links, in shard order, for the running process. */
  shardLinks(shardCount: number): ShardLinks[] {
    return linkShards(this.#process, shardCount);
  }

  #boot(): void {
    const process = new Process(this.#scheduler, this.#random);
    this.#process = process;
    this.crashed = new Promise((resolve) => process.resources.add(resolve));
    this.env = {
      clock: this.#clockOf(process),
      random: this.#random,
      disk: new SimulatedDisk(this.files, process, (kind, path) => this.#step(process, kind, path)),
      network: this.#wires.networkOf(process, this.address),
      log: this.#logger(),
    };
  }

  #step(process: Process, kind: OperationKind, path: string): void {
    this.steps++;
    const fault = this.fault?.({ kind, path, step: this.steps });
    if (fault === "EIO" || fault === "ENOSPC") throw systemError(fault, `${kind} ${path}`);
    if (!fault) return;
    // The caller of a synchronous write cannot be stopped halfway, so it runs to the end of its task.
    if (kind === "writeNow") this.#scheduler.next(() => process.alive && this[fault]());
    else this[fault]();
  }

  #clockOf(process: Process): Clock {
    return {
      nowMs: () => Math.floor(startOfTimeMs + this.#scheduler.nowMs + this.clockSkewMs),
      nowMicroseconds: () => Math.floor((startOfTimeMs + this.#scheduler.nowMs + this.clockSkewMs) * 1000),
      monotonicMs: () => this.#scheduler.nowMs,
      after: (delayMs, task) => process.after(delayMs, task),
      // A turn takes some time, or a task that keeps deferring would hold up the disk for ever.
      defer: (task) => void process.after(0.01, task),
    };
  }

  #logger(): Logger {
    const at = (level: LogLevel) => (component, message) => void this.logged.push({ level, component, message });
    return { error: at("error"), warn: at("warn"), info: at("info"), debug: at("debug") };
  }
}
