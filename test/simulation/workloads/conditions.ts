/** Conditional statements and SERIAL reads on a few contended rows. Each row's history must be linearizable. */
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import { isLinearizable, type RegisterOperation } from "../checks/linearizability.ts";
import type { History } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

/** Bounds the search for an order. */
const operationsPerKey = 30;
const absent = 0;

interface Row {
  readonly operations: RegisterOperation[];
  /** The likeliest value, so that a fair share of conditions hold. */
  guess: number;
}

export class Conditions implements Workload {
  readonly name = "conditions";
  readonly weight = 4;
  readonly schema = ["CREATE TABLE ks.conditions (key int PRIMARY KEY, value int)"];
  readonly #random: SeededRandom;
  readonly #history: History;
  readonly #rows: Row[] = [];
  #steps = 0;

  constructor(random: SeededRandom, history: History) {
    this.#random = random;
    this.#history = history;
  }

  async step(session: Session): Promise<Outcome> {
    const key = Math.floor(this.#steps++ / operationsPerKey);
    this.#rows[key] ??= { operations: [], guess: absent };
    if (this.#random.chance(0.3))
      return this.#noteRead(key, await session.run(selectOf(key), { consistency: "SERIAL" }));
    const row = this.#rows[key];
    const from = row.guess;
    const to = from !== absent && this.#random.chance(0.15) ? absent : this.#steps;
    const consistency = this.#random.pick(["QUORUM", "QUORUM", "ONE", "ANY"] as const);
    const outcome = await session.run(changeOf(key, from, to), { consistency, serialConsistency: "SERIAL" });
    if (outcome.status === "refused") return outcome;
    if (outcome.rows[0]?.["[applied]"] === false) {
      if (valueIn(outcome) === from) this.#history.violate("linearizability", `Key ${key} refused a true condition`);
      return this.#noteRead(key, outcome);
    }
    row.operations.push({ began: outcome.began, ended: outcome.ended, from, to });
    if (outcome.status === "ok") row.guess = to;
    return outcome;
  }

  async verify(session: Session): Promise<void> {
    for (const [key, { operations }] of this.#rows.entries()) {
      this.#noteRead(key, await session.mustRun(selectOf(key), { consistency: "SERIAL" }));
      if (isLinearizable(absent, operations)) continue;
      const listed = operations.map(({ began, ended, from, to }) => `#${began}..${ended} ${from}->${to}`);
      this.#history.violate("linearizability", `No order explains key ${key}: ${listed.join(", ")}`);
    }
  }

  #noteRead(key: number, outcome: Outcome): Outcome {
    if (outcome.status !== "ok") return outcome;
    const row = this.#rows[key];
    row.guess = valueIn(outcome);
    row.operations.push({ began: outcome.began, ended: outcome.ended, from: row.guess, to: row.guess });
    return outcome;
  }
}

const selectOf = (key: number) => `SELECT value FROM ks.conditions WHERE key = ${key}`;
const valueIn = ({ rows }: Outcome) => Number(rows[0]?.value ?? absent);

function changeOf(key: number, from: number, to: number): string {
  if (from === absent) return `INSERT INTO ks.conditions (key, value) VALUES (${key}, ${to}) IF NOT EXISTS`;
  if (to === absent) return `DELETE FROM ks.conditions WHERE key = ${key} IF value = ${from}`;
  return `UPDATE ks.conditions SET value = ${to} WHERE key = ${key} IF value = ${from}`;
}
