/** Decides whether two answers agree: in their class of error, or in the types of their columns and every byte. */
import { type Answer, type Exchange, type Rows, showAnswer, showRow } from "./answer.ts";
import { knownDifferences } from "./known/known-differences.ts";

export type Verdict =
  | { readonly kind: "same" }
  | { readonly kind: "known"; readonly names: readonly string[] }
  | { readonly kind: "different"; readonly report: string };

/** Each known difference in turn may rewrite the exchange to take itself out. What is left must agree. */
export function compare(exchange: Exchange): Verdict {
  const names: string[] = [];
  let rest = exchange;
  let report = mismatch(rest.messina, rest.cassandra);
  if (report === undefined) return { kind: "same" };
  for (const { name, remove } of knownDifferences) {
    const without = remove(rest);
    if (without === undefined || Bun.deepEquals(without, rest)) continue;
    names.push(name);
    rest = without;
    report = mismatch(rest.messina, rest.cassandra);
    if (report === undefined) return { kind: "known", names };
  }
  return { kind: "different", report };
}

function mismatch(messina: Answer, cassandra: Answer): string | undefined {
  if (messina.kind === "rows" && cassandra.kind === "rows") return rowMismatch(messina, cassandra);
  const outcome = (answer: Answer) => (answer.kind === "error" ? answer.name : answer.kind);
  return outcome(messina) === outcome(cassandra) ? undefined : sideBySide(showAnswer(messina), showAnswer(cassandra));
}

function rowMismatch(messina: Rows, cassandra: Rows): string | undefined {
  const [ourTypes, theirTypes] = [messina, cassandra].map(({ columns }) => JSON.stringify(columns.map((c) => c.type)));
  if (ourTypes !== theirTypes) return sideBySide(`columns ${ourTypes}`, `columns ${theirTypes}`);
  const rowCount = Math.max(messina.rows.length, cassandra.rows.length);
  for (let index = 0; index < rowCount; index++) {
    if (Bun.deepEquals(messina.rows[index], cassandra.rows[index])) continue;
    const show = (answer: Rows) => `row ${index + 1} of ${answer.rows.length}: ${showRow(answer, index)}`;
    return sideBySide(show(messina), show(cassandra));
  }
  return undefined;
}

const sideBySide = (messina: string, cassandra: string) => `  Messina:   ${messina}\n  Cassandra: ${cassandra}`;
