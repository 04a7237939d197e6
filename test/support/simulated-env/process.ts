/** One life of a machine, from a boot to a crash. Whatever it scheduled ends with it. */
import type { Timer } from "../../../src/platform/env.ts";
import type { Scheduler } from "./scheduler.ts";
import type { SeededRandom } from "./seeded-random.ts";

export class Process {
  alive = true;
  frozenUntilMs = 0;
  /** What the operating system takes back when the process ends. */
  readonly resources = new Set<() => void>();
  readonly scheduler: Scheduler;
  readonly random: SeededRandom;

  constructor(scheduler: Scheduler, random: SeededRandom) {
    this.scheduler = scheduler;
    this.random = random;
  }

  after(delayMs: number, task: () => void): Timer {
    const run = () => {
      if (this.scheduler.nowMs < this.frozenUntilMs) timer = this.scheduler.at(this.frozenUntilMs, run);
      else if (this.alive) task();
    };
    let timer = this.scheduler.after(delayMs, run);
    return { cancel: () => timer.cancel() };
  }

  /** Runs the operation after a while, and settles with its outcome unless the process has ended by then. */
  perform<Value>(operation: () => Value): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.after(this.latencyMs(), () => {
        try {
          const value = operation();
          if (this.alive) resolve(value);
        } catch (error) {
          if (this.alive) reject(error);
        }
      });
    });
  }

  /** Mostly a fraction of a millisecond, and now and then long enough to be overtaken by a chain of others. */
  latencyMs(): number {
    return this.random.fraction() * (this.random.chance(0.05) ? 5 : 0.2);
  }

  end(): void {
    this.alive = false;
    for (const release of [...this.resources]) release();
  }
}

export function systemError(code: string, what: string): Error {
  return Object.assign(new Error(`${code}: ${what}`), { code });
}
