/** Plans of statements that arrive as text, so that a client that never prepares does not pay for parsing each time. */
import type { QueryContext } from "../context.ts";
import { type BudgetEntry, ByteBudget } from "./byte-budget.ts";
import { estimatePlanBytes, Plan, type Source } from "./plan.ts";

const budgetBytes = 1024 * 1024;
/** Longer texts carry their data inline, and do not come again. */
const maxTextLength = 2048;

interface Entry extends BudgetEntry {
  readonly source: Source;
  readonly plan: Plan;
}

export class TextCache {
  readonly #context: QueryContext;
  readonly #entries = new Map<string, Entry>();
  readonly #budget = new ByteBudget<Entry>(budgetBytes, (entry) => this.#entries.delete(entry.source.text));

  constructor(context: QueryContext) {
    this.#context = context;
  }

  plan(source: Source): Plan {
    if (source.text.length > maxTextLength) return new Plan(this.#context, source);
    const entry = this.#entries.get(source.text);
    if (entry && this.#serves(entry, source)) {
      entry.used = true;
      return entry.plan;
    }
    if (entry) this.#budget.remove(entry);
    const added = { source, plan: new Plan(this.#context, source), bytes: estimatePlanBytes(source.text), used: false };
    this.#budget.add(added);
    this.#entries.set(source.text, added);
    return added.plan;
  }

  #serves({ source, plan }: Entry, wanted: Source): boolean {
    const sameSource = source.keyspace === wanted.keyspace && source.sharesNamedMarkers === wanted.sharesNamedMarkers;
    return sameSource && plan.isCurrent(this.#context.metadata.current);
  }
}
