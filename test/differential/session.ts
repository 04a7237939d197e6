/** A connection to either server. It speaks protocol version 5, in which a request can say what time it is. */
import { BunNetwork } from "../../src/platform/bun/network.ts";
import type { Endpoint } from "../../src/platform/env.ts";
import { CqlError, RawClient } from "../support/raw-client.ts";
import type { Parameters } from "../support/raw-protocol/requests.ts";
import type { Answer, Cell } from "./answer.ts";

const maxPages = 10_000;

export class Session {
  readonly #client: RawClient;

  private constructor(client: RawClient) {
    this.#client = client;
  }

  static async open(endpoint: Endpoint): Promise<Session> {
    return new Session(await RawClient.connect(new BunNetwork({}, console), endpoint, { version: 5 }));
  }

  /** Reads every page. */
  async ask(text: string, parameters: Parameters = {}, prepare = false): Promise<Answer> {
    try {
      return await this.#readPages(text, parameters, prepare);
    } catch (error) {
      if (!(error instanceof CqlError)) throw error;
      return { kind: "error", name: error.name, message: error.message };
    }
  }

  close(): void {
    this.#client.close();
  }

  async #readPages(text: string, parameters: Parameters, prepare: boolean): Promise<Answer> {
    const client = this.#client;
    const prepared = prepare && (await client.prepare(text));
    const rows: Cell[][] = [];
    let pagingState: Uint8Array | undefined;
    for (let pages = 0; pages < maxPages; pages++) {
      const request = { ...parameters, pagingState };
      const page = await (prepared ? client.execute(prepared, request) : client.query(text, request));
      if (page.kind !== "rows") return { kind: "done" };
      rows.push(...page.rows);
      pagingState = page.pagingState;
      if (pagingState === undefined) return { kind: "rows", columns: page.columns, rows };
    }
    return { kind: "error", name: "EndlessPaging", message: `There are more than ${maxPages} pages` };
  }
}
