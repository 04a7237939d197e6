/**
 * Runs a transcript: CQL statements, each followed by its result in lines that start with `>`. A statement ends with
 * the first line that ends in a semicolon, a batch with APPLY BATCH. No result lines mean success without rows.
 *
 *     .flush  .compact       act on every table
 *     .advance 10s           moves the clock (ms, s, m, h or d)
 *     .page 2                fetches later results two rows at a time; 0 turns paging off
 *     .bind [1, "a", null]   prepares the next statement and binds these JSON values to it; "<unset>" is unset
 */
import type { CqlType } from "../../src/model/types/cql-type.ts";
import { fromJson } from "../../src/model/types/json/from-json.ts";
import { type Json, parseJson } from "../../src/model/types/json/parse-json.ts";
import { CqlError, type RawClient } from "./raw-client.ts";
import { unset } from "./raw-protocol/notation.ts";
import type { Parameters } from "./raw-protocol/requests.ts";
import { formatTable, typeOnWire } from "./result-table.ts";

/** A node or a cluster, with a connection that has a keyspace in use. */
export interface TranscriptTarget {
  readonly client: RawClient;
  /** Awaits a call of the client. */
  run<Value>(work: Promise<Value>): Promise<Value>;
  flush(): Promise<unknown>;
  compact(): Promise<unknown>;
  advance(durationMs: number): Promise<unknown>;
}

const msPerUnit: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Gives the transcript with the results that it has now, which is the same text if nothing has changed. */
export async function replayTranscript(text: string, target: TranscriptTarget): Promise<string> {
  const session = new Session(target);
  const output: string[] = [];
  let statement: string[] = [];
  for (const line of text.split("\n").filter((line) => !line.startsWith(">"))) {
    output.push(line);
    if (statement.length === 0 && line.startsWith(".")) await session.direct(line);
    else if (statement.length > 0 || !/^\s*(--|$)/.test(line)) statement.push(line);
    if (!isComplete(statement.join("\n"))) continue;
    const result = await target.run(session.run(statement.join("\n")));
    output.push(...result.flatMap((lines) => lines.split("\n")).map((line) => `> ${line}`.trimEnd()));
    statement = [];
  }
  if (statement.length > 0) throw new Error(`This statement never ends: ${statement[0]}`);
  return output.join("\n");
}

function isComplete(statement: string) {
  return (/^\s*BEGIN\b/i.test(statement) ? /APPLY\s+BATCH\s*;\s*$/i : /;\s*$/).test(statement);
}

class Session {
  readonly #target: TranscriptTarget;
  #pageSize: number | undefined;
  #nextValues: readonly Json[] | undefined;

  constructor(target: TranscriptTarget) {
    this.#target = target;
  }

  async direct(line: string) {
    const [, amount, unit = ""] = /^\.advance (\d+)(ms|[smhd])$/.exec(line) ?? [];
    if (line === ".flush") await this.#target.flush();
    else if (line === ".compact") await this.#target.compact();
    else if (amount) await this.#target.advance(Number(amount) * msPerUnit[unit]);
    else if (/^\.page \d+$/.test(line)) this.#pageSize = Number(line.slice(".page".length)) || undefined;
    else if (line.startsWith(".bind [")) this.#nextValues = parseJson(line.slice(".bind".length)) as Json[];
    else throw new Error(`Unknown directive: ${line}`);
  }

  async run(text: string): Promise<string[]> {
    try {
      const fetchPage = await this.#sender(text);
      const first = await fetchPage({});
      const warnings = first.warnings.map((warning) => `Warning: ${warning}`);
      if (first.kind !== "rows") return warnings;
      const rows = [...first.rows];
      for (let page = first; page.pagingState; rows.push(...page.rows)) {
        page = await fetchPage({ pagingState: page.pagingState });
      }
      return [...warnings, ...formatTable(first.columns, rows)];
    } catch (error) {
      // A server error is a bug, and must not become an expected result by regeneration.
      if (!(error instanceof CqlError) || error.name === "ServerError") throw new Error(`${error} in: ${text}`);
      return [`${error.name}: ${error.message}`];
    }
  }

  async #sender(text: string) {
    const { client } = this.#target;
    const common: Parameters = { consistency: "QUORUM", pageSize: this.#pageSize };
    const written = this.#nextValues;
    this.#nextValues = undefined;
    if (!written) return (page: Parameters) => client.query(text, { ...common, ...page });
    const prepared = await client.prepare(text);
    const types = prepared.variables.map(({ type }) => typeOnWire(type));
    const values = written.map((json, index) => (json === "<unset>" ? unset : fromJson(types[index] as CqlType, json)));
    return (page: Parameters) => client.execute(prepared, { ...common, ...page, values });
  }
}
