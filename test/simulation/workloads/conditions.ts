/**
 * Conditional statements and SERIAL reads on a few contended rows. Each row's history must be linearizable. A change
 * also leaves a mark that nothing overwrites, so one that timed out and was applied out of turn cannot stay hidden.
 */
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import { isLinearizable, type RegisterOperation } from "../checks/linearizability.ts";
import type { History } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

/** Bounds the search for an order. */
const operationsPerKey = 30;
const absent = 0;

interface Row {
  readonly reads: RegisterOperation[];
  /** By mark. */
  readonly changes: Map<number, RegisterOperation>;
  /** The likeliest value, so that a fair share of conditions hold. */
  guess: number;
}

export class Conditions implements Workload {
  readonly name = "conditions";
  readonly weight = 6;
  readonly schema = ["CREATE TABLE ks.conditions (key int PRIMARY KEY, value int, marks set<int>)"];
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
    this.#rows[key] ??= { reads: [], changes: new Map(), guess: absent };
    if (this.#random.chance(0.3))
      return this.#noteRead(key, await session.run(selectOf(key), { consistency: "SERIAL" }));
    const row = this.#rows[key];
    const from = row.guess;
    const mark = this.#steps;
    const to = from !== absent && this.#random.chance(0.15) ? absent : mark;
    const consistency = this.#random.pick(["QUORUM", "QUORUM", "ONE", "ANY"] as const);
    const outcome = await session.run(changeOf(key, from, to, mark), { consistency, serialConsistency: "SERIAL" });
    if (outcome.status === "refused") return outcome;
    if (outcome.rows[0]?.["[applied]"] === false) {
      if (valueIn(outcome) === from) this.#history.violate("linearizability", `Key ${key} refused a true condition`);
      return this.#noteRead(key, outcome);
    }
    row.changes.set(mark, { began: outcome.began, ended: outcome.ended, from, to });
    if (outcome.status === "ok") row.guess = to;
    return outcome;
  }

  async verify(session: Session): Promise<void> {
    for (const [key, row] of this.#rows.entries()) {
      const text = `SELECT value, toJson(marks) AS marks FROM ks.conditions WHERE key = ${key}`;
      const last = this.#noteRead(key, await session.mustRun(text, { consistency: "SERIAL" }));
      const marks: number[] = JSON.parse(String(last.rows[0]?.marks ?? null)) ?? [];
      const violate = (why: string) => this.#history.violate("linearizability", `Key ${key} ${why}`);
      if (!marks.every((mark) => row.changes.has(mark))) violate("bears the mark of a change that was not applied");
      for (const [mark, change] of row.changes) {
        if (marks.includes(mark)) row.changes.set(mark, { ...change, ended: Math.min(change.ended, last.ended) });
        else if (change.ended < Infinity) violate(`lacks the mark of the change #${change.began}`);
      }
      const operations = [...row.reads, ...row.changes.values()];
      if (isLinearizable(absent, operations)) continue;
      const listed = operations.map(({ began, ended, from, to }) => `#${began}..${ended} ${from}->${to}`);
      violate(`has no order that explains ${listed.join(", ")}`);
    }
  }

  #noteRead(key: number, outcome: Outcome): Outcome {
    if (outcome.status !== "ok") return outcome;
    const row = this.#rows[key];
    row.guess = valueIn(outcome);
    row.reads.push({ began: outcome.began, ended: outcome.ended, from: row.guess, to: row.guess });
    return outcome;
  }
}

const selectOf = (key: number) => `SELECT value FROM ks.conditions WHERE key = ${key}`;
const valueIn = ({ rows }: Outcome) => Number(rows[0]?.value ?? absent);

function changeOf(key: number, from: number, to: number, mark: number): string {
  const [before, after] = [from, to].map((value) => (value === absent ? "null" : value));
  return `UPDATE ks.conditions SET value = ${after}, marks = marks + {${mark}} WHERE key = ${key} IF value = ${before}`;
}
