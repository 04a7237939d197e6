/** A simulated computer: files that outlive crashes, and one process at a time with its `Env`. */
import type { Clock, Env } from "../../../src/platform/env.ts";
import type { Logger, LogLevel } from "../../../src/platform/logger.ts";
import type { ShardLinks } from "../../../src/platform/shard-link.ts";
import { type OperationKind, SimulatedDisk } from "./disk.ts";
import { FileSystem } from "./file-system.ts";
import type { Wires } from "./network.ts";
import type { Site } from "./paths.ts";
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

interface LogLine {
  readonly level: LogLevel;
  readonly component: string;
  readonly message: string;
}

const startOfTimeMs = Date.UTC(2026, 0, 1);

export class Machine {
  readonly files = new FileSystem();
  readonly logged: LogLine[] = [];
  onLog = (line: LogLine): void => void this.logged.push(line);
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
  /** Stops the wall clock, which then moves only by its skew. */
  isWallClockStopped = false;
  readonly #scheduler: Scheduler;
  readonly #random: SeededRandom;
  readonly #wires: Wires;
  #process: Process;
  #site: Site;

  constructor(address: string, scheduler: Scheduler, random: SeededRandom, wires: Wires) {
    this.#site = { machine: this, address, isAbandoned: false };
    this.#scheduler = scheduler;
    this.#random = random;
    this.#wires = wires;
    this.#boot();
  }

  get address(): string {
    return this.#site.address;
  }

  /** Kills the process too. Its peers are told nothing, and the old address is silent until a machine takes it. */
  moveTo(address: string): void {
    this.#site.isAbandoned = true;
    this.#site = { machine: this, address, isAbandoned: false };
    this.kill();
  }

  /** As SIGSTOP and SIGCONT: the process does nothing for this long, and then all that has come due. */
  freeze(durationMs: number): void {
    this.#process.frozenUntilMs = this.#scheduler.nowMs + durationMs;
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
      network: this.#wires.networkOf(process, this.#site),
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
    const wallMs = () => startOfTimeMs + (this.isWallClockStopped ? 0 : this.#scheduler.nowMs) + this.clockSkewMs;
    return {
      nowMs: () => Math.floor(wallMs()),
      nowMicroseconds: () => Math.floor(wallMs() * 1000),
      monotonicMs: () => this.#scheduler.nowMs,
      after: (delayMs, task) => process.after(delayMs, task),
      // A turn takes some time, or a task that keeps deferring would hold up the disk for ever.
      defer: (task) => void process.after(0.01, task),
    };
  }

  #logger(): Logger {
    const at = (level: LogLevel) => (component, message) => this.onLog({ level, component, message });
    return { error: at("error"), warn: at("warn"), info: at("info"), debug: at("debug") };
  }
}
