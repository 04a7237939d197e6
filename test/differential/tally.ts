/** The figures of a run. */
import type { Exchange } from "./answer.ts";
import type { Verdict } from "./compare.ts";
import type { Step } from "./generate/scenario.ts";

export class Tally {
  statements = 0;
  unlisted = 0;
  readonly #figures = new Map<string, number>();
  readonly #known = new Map<string, number>();

  count(step: Step, { messina }: Exchange, verdict: Verdict): void {
    this.statements++;
    if (verdict.kind === "different") this.unlisted++;
    if (verdict.kind === "known") for (const name of verdict.names) add(this.#known, name, 1);
    add(this.#figures, "answered alike, byte for byte", Number(verdict.kind === "same"));
    add(this.#figures, "answered with a listed difference", Number(verdict.kind === "known"));
    add(this.#figures, "refused by Messina", Number(messina.kind === "error"));
    add(this.#figures, "rows returned by Messina", messina.kind === "rows" ? messina.rows.length : 0);
    add(this.#figures, "flushes and compactions", Number(step.upkeep !== undefined));
  }

  report(): string {
    const lines = (counts: Iterable<[string, number]>) =>
      [...counts].map(([name, count]) => `${count.toLocaleString("en").padStart(9)}  ${name}`);
    return [
      ...lines([["statements", this.statements], ...this.#figures, ["unlisted differences", this.unlisted]]),
      "\nListed differences:",
      ...lines([...this.#known].sort(([, left], [, right]) => right - left)),
    ].join("\n");
  }
}

function add(counts: Map<string, number>, name: string, amount: number): void {
  counts.set(name, (counts.get(name) ?? 0) + amount);
}
