/**
 * Rows that are inserted once and deleted by row, range or partition, all at QUORUM. Reads with limits and small
 * pages, scans and counts must show every row that surely lives, and none that was surely deleted. Replicas that
 * missed deletions answer with rows that the merge drops, which is what makes reads fall short.
 */
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import type { History } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

const partitionCount = 3;
const positionRange = 1_000_000;
const quorum = { consistency: "QUORUM" } as const;

interface Entry {
  readonly key: number;
  readonly position: number;
  /** When its insertion was acknowledged, a deletion that covers it was first sent, and one was acknowledged. */
  inserted: number;
  doubted: number;
  deleted: number;
}

export class Deletions implements Workload {
  readonly name = "deletions";
  readonly weight = 4;
  readonly schema = ["CREATE TABLE ks.listed (key int, position int, PRIMARY KEY (key, position))"];
  readonly #random: SeededRandom;
  readonly #history: History;
  readonly #entries = new Map<number, Entry>();
  #timestamp = 0;

  constructor(random: SeededRandom, history: History) {
    this.#random = random;
    this.#history = history;
  }

  async step(session: Session): Promise<Outcome> {
    const key = this.#random.between(1, partitionCount);
    const draw = this.#random.fraction();
    if (draw < 0.45) return this.#insert(session, key);
    if (draw < 0.65) return this.#delete(session, key);
    if (draw < 0.87) return this.#readSome(session, key);
    if (draw < 0.94) return this.#judgeCount(await session.run("SELECT count(*) FROM ks.listed", quorum));
    const pageSize = this.#random.between(3, 30);
    return this.#judge(await session.run("SELECT * FROM ks.listed", { ...quorum, pageSize }), () => true);
  }

  async verify(session: Session): Promise<void> {
    this.#judge(await session.mustRun("SELECT * FROM ks.listed"), () => true);
    this.#judgeCount(await session.mustRun("SELECT count(*) FROM ks.listed"));
  }

  async #insert(session: Session, key: number): Promise<Outcome> {
    let position = this.#random.between(0, positionRange);
    while (this.#entries.has(position)) position++;
    const entry = { key, position, inserted: Infinity, doubted: Infinity, deleted: Infinity };
    this.#entries.set(position, entry);
    const text = `INSERT INTO ks.listed (key, position) VALUES (${key}, ${position}) USING TIMESTAMP ${++this.#timestamp}`;
    const outcome = await session.run(text, quorum);
    if (outcome.status === "ok") entry.inserted = outcome.ended;
    return outcome;
  }

  async #delete(session: Session, key: number): Promise<Outcome> {
    const entries = [...this.#entries.values()].filter((entry) => entry.key === key && entry.deleted === Infinity);
    const low = this.#random.pick(entries)?.position ?? 0;
    const high = low + positionRange / 4;
    const single = { where: ` AND position = ${low}`, low, high: low };
    const range = { where: ` AND position >= ${low} AND position <= ${high}`, low, high };
    const span = this.#random.pick([single, single, single, range, range, { where: "", low: 0, high: Infinity }]);
    const covered = entries.filter(({ position }) => position >= span.low && position <= span.high);
    for (const entry of covered) entry.doubted = Math.min(entry.doubted, this.#history.tick());
    const text = `DELETE FROM ks.listed USING TIMESTAMP ${++this.#timestamp} WHERE key = ${key}${span.where}`;
    const outcome = await session.run(text, quorum);
    if (outcome.status === "ok") for (const entry of covered) entry.deleted = Math.min(entry.deleted, outcome.ended);
    return outcome;
  }

  async #readSome(session: Session, key: number): Promise<Outcome> {
    const [order, direction] = this.#random.pick([["ASC", 1] as const, ["DESC", -1] as const]);
    const limit = this.#random.between(1, 5);
    const text = `SELECT * FROM ks.listed WHERE key = ${key} ORDER BY position ${order} LIMIT ${limit}`;
    const outcome = await session.run(text, { ...quorum, pageSize: this.#random.pick([1, 2, 100]) });
    const reach = Number(outcome.rows[limit - 1]?.position ?? direction * Infinity);
    return this.#judge(outcome, (entry) => entry.key === key && direction * entry.position <= direction * reach);
  }

  #judge(outcome: Outcome, isCovered: (entry: Entry) => boolean): Outcome {
    if (outcome.status !== "ok") return outcome;
    const shown = new Set(outcome.rows.map(({ position }) => position));
    const violate = (check: string, what: string) => this.#history.violate(check, `Read #${outcome.began} ${what}`);
    if (shown.size < outcome.rows.length) violate("scans", "shows a row twice");
    for (const entry of this.#entries.values()) {
      const { position } = entry;
      if (shown.has(position) && entry.deleted < outcome.began) violate("deleted rows", `shows the row ${position}`);
      if (!shown.has(position) && isCovered(entry) && surelyLives(entry, outcome))
        violate("scans", `lacks ${position}`);
    }
    return outcome;
  }

  #judgeCount(outcome: Outcome): Outcome {
    const entries = [...this.#entries.values()];
    const least = entries.filter((entry) => surelyLives(entry, outcome)).length;
    const most = entries.filter((entry) => entry.deleted > outcome.began).length;
    const count = Number(outcome.rows[0]?.count);
    if (outcome.status === "ok" && !(count >= least && count <= most)) {
      this.#history.violate("aggregates", `Count #${outcome.began} is ${count}, not from ${least} to ${most}`);
    }
    return outcome;
  }
}

function surelyLives({ inserted, doubted }: Entry, read: Outcome): boolean {
  return inserted < read.began && doubted > read.ended;
}
