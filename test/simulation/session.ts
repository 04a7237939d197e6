/** A client of the simulated cluster. Like a driver, it moves to another node when its own fails, but never retries. */
import type { Consistency } from "../../src/model/consistency.ts";
import type { Env } from "../../src/platform/env.ts";
import { CqlError, RawClient } from "../support/raw-client.ts";
import type { Parameters } from "../support/raw-protocol/requests.ts";
import type { SimulatedCluster } from "../support/simulated-cluster.ts";
import type { History, Interval } from "./history.ts";

/** Beyond every timeout of the nodes, so it is met only when a machine has gone silent. */
const patienceMs = 12_000;
const moveChance = 0.1;

/** What a correct cluster may answer to a correct statement while it is being disturbed. */
const transientErrors = ["Unavailable", "Overloaded", "ReadTimeout", "WriteTimeout", "ReadFailure", "WriteFailure"];

/** By column name. Integers are numbers, and 64-bit ones are bigints. */
export type Row = Record<string, number | bigint | boolean | string | null>;

/** A statement that is `refused` is known to have had no effect. One that is `unknown` may take effect at any time. */
export interface Outcome extends Interval {
  readonly status: "ok" | "refused" | "unknown";
  readonly rows: readonly Row[];
  readonly error?: string;
}

interface Request extends Parameters {
  readonly consistency: Consistency;
  /** Errors beyond the transient ones that are no violation. They count as refusals. */
  readonly expectedErrors?: readonly string[];
}

export class Session {
  readonly #name: string;
  readonly #cluster: SimulatedCluster;
  readonly #env: Env;
  readonly #history: History;
  #client: RawClient | undefined;
  #address = "";

  constructor(name: string, cluster: SimulatedCluster, history: History) {
    this.#name = name;
    this.#cluster = cluster;
    this.#env = cluster.clientMachine.env;
    this.#history = history;
  }

  /** Fetches every page. */
  async run(text: string, request: Request): Promise<Outcome> {
    const began = this.#history.tick();
    const result = await this.#attempt(text, request);
    const outcome = { ...result, began, ended: result.status === "unknown" ? Infinity : this.#history.tick() };
    const answer = outcome.error ?? outcome.rows.map((row) => `(${Object.values(row)})`).join(" ");
    this.#history.note(`${this.#name} @${this.#address} #${began} ${request.consistency} ${text} -> ${answer || "ok"}`);
    return outcome;
  }

  /** For a cluster that has healed. */
  async mustRun(text: string, request: Request = { consistency: "ALL" }): Promise<Outcome> {
    const outcome = await this.run(text, request);
    if (outcome.status !== "ok") throw new Error(`Without any fault, ${text} failed: ${outcome.error}`);
    return outcome;
  }

  disconnect(): void {
    this.#client?.close();
    this.#client = undefined;
  }

  async #attempt(text: string, request: Request): Promise<Omit<Outcome, keyof Interval>> {
    if (this.#cluster.simulation.random.chance(moveChance)) this.disconnect();
    try {
      this.#client ??= await this.#patiently(this.#connect());
    } catch {
      return { status: "refused", rows: [], error: "No connection" };
    }
    try {
      return { status: "ok", rows: await this.#patiently(fetchRows(this.#client, text, request)) };
    } catch (error) {
      if (error instanceof CqlError)
        return { status: this.#statusOf(error, text, request), rows: [], error: `${error}` };
      this.disconnect();
      return { status: "unknown", rows: [], error: `${error}` };
    }
  }

  #statusOf(error: CqlError, text: string, { expectedErrors = [] }: Request): Outcome["status"] {
    if (expectedErrors.includes(error.name) || error.name === "Unavailable") return "refused";
    if (!transientErrors.includes(error.name)) this.#history.violate("errors", `${text} failed with ${error}`);
    return "unknown";
  }

  #connect(): Promise<RawClient> {
    const node = this.#cluster.simulation.random.pick(this.#cluster.nodes.filter((node) => node.running));
    this.#address = node.endpoint.address;
    return RawClient.connect(this.#env.network, node.endpoint);
  }

  async #patiently<Value>(work: Promise<Value>): Promise<Value> {
    const { promise, reject } = Promise.withResolvers<never>();
    const timer = this.#env.clock.after(patienceMs, () => reject(new Error("No answer")));
    try {
      return await Promise.race([work, promise]);
    } finally {
      timer.cancel();
    }
  }
}

async function fetchRows(client: RawClient, text: string, parameters: Parameters): Promise<Row[]> {
  const rows: Row[] = [];
  let pagingState: Uint8Array | undefined;
  do {
    const page = await client.query(text, { ...parameters, pagingState });
    if (page.kind !== "rows") break;
    for (const cells of page.rows) {
      rows.push(Object.fromEntries(page.columns.map(({ name, type }, at) => [name, decode(type.kind, cells[at])])));
    }
    pagingState = page.pagingState;
  } while (pagingState);
  return rows;
}

function decode(kind: string, cell: Buffer | null): Row[string] {
  if (cell === null) return null;
  if (kind === "int") return cell.readInt32BE();
  if (kind === "bigint" || kind === "counter") return cell.readBigInt64BE();
  return kind === "boolean" ? cell[0] !== 0 : cell.toString();
}
