/**
 * Clients race to add the same columns and to create and drop the same tables, through different nodes. Each change
 * succeeds at most once, and one that was acknowledged is in the final schema.
 */
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import type { History } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

const attemptsPerName = 5;

export class SchemaChanges implements Workload {
  readonly name = "schema";
  readonly weight = 1;
  readonly schema = ["CREATE TABLE ks.altered (key int PRIMARY KEY)"];
  readonly #random: SeededRandom;
  readonly #history: History;
  readonly #attempted = new Set<string>();
  readonly #acknowledged = new Set<string>();
  readonly #unsettled: string[] = [];
  #steps = 0;

  constructor(random: SeededRandom, history: History) {
    this.#random = random;
    this.#history = history;
  }

  async step(session: Session): Promise<Outcome> {
    const number = Math.floor(this.#steps++ / attemptsPerName);
    // A creation that is still under way after the drop would rightly succeed a second time.
    const droppable = this.#unsettled.includes(createOf(number - 1)) || number === 0 ? [] : [dropOf(number - 1)];
    const text = this.#random.pick([addOf(number), createOf(number), ...droppable]);
    this.#attempted.add(text);
    this.#unsettled.push(text);
    const outcome = await session.run(text, { consistency: "QUORUM", expectedErrors: ["AlreadyExists", "Invalid"] });
    if (outcome.status !== "unknown") this.#unsettled.splice(this.#unsettled.indexOf(text), 1);
    if (outcome.status !== "ok") return outcome;
    if (this.#acknowledged.has(text)) this.#history.violate("schema", `${text} succeeded twice`);
    this.#acknowledged.add(text);
    return outcome;
  }

  async verify(session: Session): Promise<void> {
    const query = "SELECT table_name, column_name FROM system_schema.columns WHERE keyspace_name = 'ks'";
    const { rows } = await session.mustRun(query, { consistency: "ONE" });
    const expect = (holds: boolean, text: string) => {
      if (this.#acknowledged.has(text) && !holds) this.#history.violate("schema", `${text} was lost`);
    };
    for (let number = 0; number * attemptsPerName < this.#steps; number++) {
      const hasColumn = rows.some((row) => row.column_name === `column${number}`);
      const hasTable = rows.some((row) => row.table_name === `table${number}`);
      expect(hasColumn, addOf(number));
      expect(hasTable || this.#attempted.has(dropOf(number)), createOf(number));
      expect(!hasTable, dropOf(number));
    }
  }
}

const addOf = (number: number) => `ALTER TABLE ks.altered ADD column${number} int`;
const createOf = (number: number) => `CREATE TABLE ks.table${number} (key int PRIMARY KEY)`;
const dropOf = (number: number) => `DROP TABLE ks.table${number}`;
