/** The ways to describe a known difference, each as narrow as the difference itself. */
import type { WireType } from "../../support/raw-protocol/responses.ts";
import type { Answer, Cell, Exchange, Rows } from "../answer.ts";

export interface KnownDifference {
  /** As in the first column of a table in docs/compatibility.md. */
  readonly name: string;
  /** The exchange as it would be without this difference, or nothing if the difference has no part in it. */
  remove(exchange: Exchange): Exchange | undefined;
}

const refuses = (answer: Answer, pattern: RegExp) =>
  answer.kind === "error" && pattern.test(`${answer.name}: ${answer.message}`);

/** A fault of Messina's own is never excused. */
const isSound = (answer: Answer) => !refuses(answer, /^(?!Invalid|SyntaxError|FunctionFailure)/);

/** One server gives this error, for statements like this, where the other gives no error or another. */
export function refusal(name: string, server: "messina" | "cassandra", error: RegExp, statement = /^/) {
  const remove = (exchange: Exchange) =>
    refuses(exchange[server], error) && statement.test(exchange.text) && isSound(exchange.messina)
      ? { ...exchange, cassandra: exchange.messina }
      : undefined;
  return { name, remove } satisfies KnownDifference;
}

export interface CellPair {
  readonly type: WireType;
  readonly messina: Buffer;
  readonly cassandra: Buffer;
}

/** In the columns of such selectors, values count as the same if `agree` says so. */
export function cells(name: string, selector: RegExp, agree: (pair: CellPair) => boolean): KnownDifference {
  const remove = (exchange: Exchange) => {
    const { text, messina, cassandra } = exchange;
    if (messina.kind !== "rows" || cassandra.kind !== "rows") return undefined;
    const selectors = selectorsOf(text);
    const rows = cassandra.rows.map((row, rowIndex) =>
      row.map((theirs, index) => {
        const ours = messina.rows[rowIndex]?.[index];
        const isCandidate = ours && theirs && selector.test(selectors[index] ?? "");
        const { type } = cassandra.columns[index];
        return isCandidate && agree({ type, messina: ours, cassandra: theirs }) ? ours : theirs;
      }),
    );
    return { ...exchange, cassandra: { ...cassandra, rows } };
  };
  return { name, remove };
}

const writesText = /^(JSON|toJson\(|CAST\(\w+ AS text)/;

/** In JSON and in values cast to text, what matches the pattern is respelled on both sides. */
export function spelling(name: string, pattern: RegExp, respell: (text: string) => string): KnownDifference {
  const remove = (exchange: Exchange) => {
    const { text, messina, cassandra } = exchange;
    if (messina.kind !== "rows" || cassandra.kind !== "rows") return undefined;
    const selectors = selectorsOf(text);
    const rewrite = (cell: Cell, index: number) =>
      cell && writesText.test(selectors[index] ?? "") ? Buffer.from(cell.toString().replace(pattern, respell)) : cell;
    const respelled = (answer: Rows) => ({ ...answer, rows: answer.rows.map((row) => row.map(rewrite)) });
    return { ...exchange, messina: respelled(messina), cassandra: respelled(cassandra) };
  };
  return { name, remove };
}

/** The generator gives every computed column an alias. */
function selectorsOf(text: string): string[] {
  return text.startsWith("SELECT JSON ")
    ? ["JSON"]
    : text
        .replace(/^SELECT /, "")
        .split(/ AS a\d+,? /)
        .slice(0, -1);
}
