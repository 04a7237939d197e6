/** Has Cassandra turn literals into the bytes that are bound to markers, so that no code of Messina's has a say. */
import type { Cell } from "./answer.ts";
import { withLiterals, withMarkers } from "./generate/values.ts";
import type { Session } from "./session.ts";

export class Encoder {
  readonly #cassandra: Session;
  readonly #table: string;
  readonly #bytesByTerm = new Map<string, Cell>();
  #hasTable = false;

  constructor(cassandra: Session, keyspace: string) {
    this.#cassandra = cassandra;
    this.#table = `${keyspace}.one_row`;
  }

  /** The statement with markers and their values, or with its literals if Cassandra refuses one of them. */
  async bind(template: string): Promise<{ text: string; values?: readonly Cell[] }> {
    const { text, values } = withMarkers(template);
    const terms = values.map(({ type, literal }) => `(${type}) ${literal}`);
    await this.#encode(terms.filter((term) => !this.#bytesByTerm.has(term)));
    const encoded = terms.map((term) => this.#bytesByTerm.get(term));
    return encoded.includes(undefined) ? { text: withLiterals(template) } : { text, values: encoded };
  }

  async #encode(terms: readonly string[]): Promise<void> {
    if (terms.length === 0) return;
    if (!this.#hasTable) await this.#createTable();
    const answer = await this.#cassandra.ask(`SELECT ${terms.join(", ")} FROM ${this.#table} WHERE k = 0`);
    if (answer.kind !== "rows") return;
    for (const [index, term] of terms.entries()) this.#bytesByTerm.set(term, answer.rows[0][index]);
  }

  /** A type hint sees only the user types of the queried keyspace, so the row to select from must be there. */
  async #createTable(): Promise<void> {
    await this.#cassandra.ask(`CREATE TABLE ${this.#table} (k int PRIMARY KEY)`);
    await this.#cassandra.ask(`INSERT INTO ${this.#table} (k) VALUES (0)`);
    this.#hasTable = true;
  }
}
