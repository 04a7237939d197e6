/**
 * The clients' load. It comes in beats, mostly of one workload each: operations then overlap with their rivals and
 * with the faults, which keep the same beat, while little is spent on the seconds that timeouts and elections need.
 */
import type { Clock } from "../../src/platform/env.ts";
import { sleep } from "../../src/platform/waits.ts";
import type { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import type { Session } from "./session.ts";
import type { Workload } from "./workloads/workload.ts";

const beatMs = 400;

export interface Tally {
  attempted: number;
  succeeded: number;
}

/** One unlucky seed may be down throughout, but several that do less than this have shown too little to pass. */
export const minSuccessShare = 0.4;

export function successShareOf(tallies: readonly Tally[]): number {
  const sumOf = (field: keyof Tally) => tallies.reduce((sum, tally) => sum + tally[field], 0);
  return sumOf("succeeded") / Math.max(1, sumOf("attempted"));
}

export function nextBeat(clock: Clock): Promise<void> {
  return sleep(clock, beatMs - (clock.monotonicMs() % beatMs));
}

export class Traffic {
  /** By workload. */
  readonly tallies: Record<string, Tally> = {};
  readonly #clock: Clock;
  readonly #random: SeededRandom;
  /** Each workload so many times as its weight in this run. */
  readonly #mix: readonly Workload[];
  readonly #focusByBeat: Workload[] = [];

  constructor(clock: Clock, random: SeededRandom, workloads: readonly Workload[]) {
    this.#clock = clock;
    this.#random = random;
    this.#mix = workloads.flatMap((workload) => Array(workload.weight * random.pick([1, 1, 4])).fill(workload));
    for (const { name } of workloads) this.tallies[name] = { attempted: 0, succeeded: 0 };
  }

  async drive(session: Session, endMs: number): Promise<void> {
    for (await nextBeat(this.#clock); this.#clock.monotonicMs() < endMs; await nextBeat(this.#clock)) {
      const beat = Math.round(this.#clock.monotonicMs() / beatMs);
      this.#focusByBeat[beat] ??= this.#random.pick(this.#mix);
      for (let left = this.#random.between(1, 3); left > 0; left--) {
        const workload = this.#random.chance(0.75) ? this.#focusByBeat[beat] : this.#random.pick(this.#mix);
        const { status } = await workload.step(session);
        const tally = this.tallies[workload.name];
        tally.attempted++;
        if (status === "ok") tally.succeeded++;
      }
    }
  }
}
