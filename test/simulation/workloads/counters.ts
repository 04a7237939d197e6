/**
 * Each increment of a counter is another power of two, so a value tells which ones it holds. It must hold all that
 * were acknowledged, and none that was refused or not sent. One that counted twice would carry, and clear its own bit.
 */
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import type { History } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

const incrementsPerKey = 30;

interface Bounds {
  least: bigint;
  most: bigint;
}

export class Counters implements Workload {
  readonly name = "counters";
  readonly weight = 2;
  readonly schema = ["CREATE TABLE ks.counters (key int PRIMARY KEY, total counter)"];
  readonly #random: SeededRandom;
  readonly #history: History;
  readonly #bounds: Bounds[] = [];
  #increments = 0;

  constructor(random: SeededRandom, history: History) {
    this.#random = random;
    this.#history = history;
  }

  async step(session: Session): Promise<Outcome> {
    const key = Math.floor(this.#increments / incrementsPerKey);
    this.#bounds[key] ??= { least: 0n, most: 0n };
    const bounds = this.#bounds[key];
    if (this.#random.chance(0.3)) {
      const { least } = bounds;
      return this.#judge(key, least, await session.run(selectOf(key), { consistency: "QUORUM" }));
    }
    const amount = 1n << BigInt(this.#increments++ % incrementsPerKey);
    bounds.most |= amount;
    const update = `UPDATE ks.counters SET total = total + ${amount} WHERE key = ${key}`;
    const outcome = await session.run(update, { consistency: "QUORUM" });
    if (outcome.status === "ok") bounds.least |= amount;
    if (outcome.status === "refused") bounds.most &= ~amount;
    return outcome;
  }

  async verify(session: Session): Promise<void> {
    for (const [key, { least }] of this.#bounds.entries())
      this.#judge(key, least, await session.mustRun(selectOf(key)));
  }

  #judge(key: number, least: bigint, outcome: Outcome): Outcome {
    const total = BigInt(outcome.rows[0]?.total ?? 0);
    const [missing, excess] = [least & ~total, total & ~this.#bounds[key].most];
    if (outcome.status === "ok" && (missing || excess)) {
      this.#history.violate("counters", `Counter ${key} is ${total}: it lacks ${missing}, and has ${excess} too much`);
    }
    return outcome;
  }
}

const selectOf = (key: number) => `SELECT total FROM ks.counters WHERE key = ${key}`;
