/** Runs one scenario on both servers, statement by statement. */
import type { NodeProcess } from "../support/node-process.ts";
import type { Exchange } from "./answer.ts";
import { compare } from "./compare.ts";
import { Encoder } from "./encoder.ts";
import { keyspaceOf, type Step, scenario } from "./generate/scenario.ts";
import { withLiterals } from "./generate/values.ts";
import type { Session } from "./session.ts";
import type { Tally } from "./tally.ts";

export interface Servers {
  readonly node: NodeProcess;
  readonly messina: Session;
  readonly cassandra: Session;
}

/** The scenario's clock runs ahead of the real one, so that neither server purges what it should still see. */
const clockLeadSeconds = 86_400;
const maxReportsPerScenario = 3;

export async function runScenario(seed: number, servers: Servers, tally: Tally, verbose: boolean): Promise<void> {
  const keyspace = keyspaceOf(seed);
  const encoder = new Encoder(servers.cassandra, keyspace);
  const startSeconds = Math.floor(Date.now() / 1000) + clockLeadSeconds;
  const schema: string[] = [];
  let reports = 0;
  for (const step of scenario(seed)) {
    if (step.upkeep !== undefined) await servers.node[step.upkeep]();
    const exchange = await askBoth(servers, step, encoder, startSeconds);
    const verdict = compare(exchange);
    tally.count(step, exchange, verdict);
    if (/^(CREATE T|ALTER)/.test(exchange.text)) schema.push(exchange.text);
    if (verbose) console.log(describe(step));
    if (verdict.kind === "different") {
      console.log([`\nScenario ${seed}`, ...(reports === 0 ? schema : []), describe(step), verdict.report].join("\n"));
      if (++reports === maxReportsPerScenario) break;
    }
    if (haveDiverged(exchange)) break;
  }
  await Promise.all([servers.messina, servers.cassandra].map((server) => server.ask(`DROP KEYSPACE ${keyspace}`)));
}

async function askBoth(servers: Servers, step: Step, encoder: Encoder, startSeconds: number): Promise<Exchange> {
  const text = withLiterals(step.template);
  const sent = step.bound ? await encoder.bind(step.template) : { text, values: undefined };
  const parameters = {
    values: sent.values,
    timestamp: step.timestamp === undefined ? undefined : BigInt(step.timestamp),
    nowSeconds: startSeconds + step.elapsedSeconds,
  };
  // Cassandra is never asked for pages: they do not always add up to its own whole answer.
  const [messina, cassandra] = await Promise.all([
    servers.messina.ask(sent.text, { ...parameters, pageSize: step.pageSize || undefined }, step.bound),
    servers.cassandra.ask(sent.text, parameters),
  ]);
  const exchange = { text, messina, cassandra };
  const widened = withAllColumns(sent.text, step.allColumns);
  if (widened === sent.text || compare(exchange).kind === "same") return exchange;
  return { ...exchange, cassandraWidened: await servers.cassandra.ask(widened, parameters) };
}

/** DISTINCT allows no regular column, so the first row of each partition stands in for it. */
function withAllColumns(text: string, allColumns: string): string {
  const [, selectors, source, limit = ""] = /^SELECT DISTINCT (.*?)( FROM .*?)( LIMIT \S+)?$/s.exec(text) ?? [];
  if (selectors) return `SELECT ${selectors}, ${allColumns}${source} PER PARTITION LIMIT 1${limit}`;
  return text.replace(/(?<= AS a\d+) FROM /, `, ${allColumns} FROM `);
}

/** Once only one server has taken a write, later answers say nothing. */
function haveDiverged({ text, messina, cassandra }: Exchange): boolean {
  const wrote = (answer: Exchange["messina"]) =>
    answer.kind === "done" || (answer.kind === "rows" && answer.rows[0]?.[0]?.[0] === 1);
  return !text.startsWith("SELECT") && wrote(messina) !== wrote(cassandra);
}

function describe({ template, bound, pageSize, elapsedSeconds, upkeep }: Step): string {
  const notes = [`at ${elapsedSeconds}`, bound && "bound", pageSize > 0 && `pages of ${pageSize}`, upkeep];
  return `${withLiterals(template)} -- ${notes.filter(Boolean).join(", ")}`;
}
