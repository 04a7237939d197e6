/** Logged batches over several partitions and two tables. In the end each is there whole or not at all. */
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import type { History } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

const tables = ["ks.debits", "ks.credits"];
const partsPerTable = [0, 1];

export class Batches implements Workload {
  readonly name = "batches";
  readonly weight = 2;
  readonly schema = tables.map((table) => `CREATE TABLE ${table} (id int, part int, PRIMARY KEY ((id, part)))`);
  readonly #random: SeededRandom;
  readonly #history: History;
  readonly #statuses = new Map<number, Outcome["status"]>();
  #lastId = 0;

  constructor(random: SeededRandom, history: History) {
    this.#random = random;
    this.#history = history;
  }

  async step(session: Session): Promise<Outcome> {
    const id = ++this.#lastId;
    const inserts = tables.flatMap((table) =>
      partsPerTable.map((part) => `INSERT INTO ${table} (id, part) VALUES (${id}, ${part});`),
    );
    const consistency = this.#random.pick(["QUORUM", "QUORUM", "ONE"] as const);
    const outcome = await session.run(`BEGIN BATCH ${inserts.join(" ")} APPLY BATCH`, { consistency });
    this.#statuses.set(id, outcome.status);
    return outcome;
  }

  async verify(session: Session): Promise<void> {
    const rows = [];
    for (const table of tables) rows.push(...(await session.mustRun(`SELECT id FROM ${table}`)).rows);
    const whole = tables.length * partsPerTable.length;
    for (const [id, status] of this.#statuses) {
      const parts = rows.filter((row) => row.id === id).length;
      const allowed = { ok: [whole], refused: [0], unknown: [0, whole] }[status];
      if (!allowed.includes(parts))
        this.#history.violate("atomic batches", `Batch ${id} (${status}) has ${parts} parts`);
    }
  }
}
