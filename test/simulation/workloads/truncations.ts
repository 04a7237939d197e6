/**
 * QUORUM inserts and scans of a table that is truncated now and then. Whichever node is asked, a row from before an
 * acknowledged TRUNCATE is gone, and one from after every TRUNCATE is there.
 */
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import type { History, Interval } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

const scan = "SELECT key FROM ks.truncated";

export class Truncations implements Workload {
  readonly name = "truncations";
  readonly weight = 1;
  readonly schema = ["CREATE TABLE ks.truncated (key int PRIMARY KEY)"];
  readonly #random: SeededRandom;
  readonly #history: History;
  readonly #inserts = new Map<number, Interval>();
  /** Without those that were refused. */
  readonly #truncations = new Set<Interval>();
  #lastKey = 0;

  constructor(random: SeededRandom, history: History) {
    this.#random = random;
    this.#history = history;
  }

  async step(session: Session): Promise<Outcome> {
    const draw = this.#random.fraction();
    if (draw < 0.12) return this.#truncate(session);
    if (draw < 0.45) return this.#judge(await session.run(scan, { consistency: "QUORUM" }));
    const key = ++this.#lastKey;
    const outcome = await session.run(`INSERT INTO ks.truncated (key) VALUES (${key})`, { consistency: "QUORUM" });
    if (outcome.status === "ok") this.#inserts.set(key, outcome);
    return outcome;
  }

  async verify(session: Session): Promise<void> {
    this.#judge(await session.mustRun(scan));
  }

  async #truncate(session: Session): Promise<Outcome> {
    const underWay = { began: this.#history.tick(), ended: Infinity };
    this.#truncations.add(underWay);
    const outcome = await session.run("TRUNCATE ks.truncated", { consistency: "QUORUM" });
    this.#truncations.delete(underWay);
    if (outcome.status !== "refused") this.#truncations.add(outcome);
    return outcome;
  }

  #judge(read: Outcome): Outcome {
    if (read.status !== "ok") return read;
    const truncations = [...this.#truncations];
    for (const [key, insert] of this.#inserts) {
      const isShown = read.rows.some((row) => row.key === key);
      const mustBeGone = truncations.some(({ began, ended }) => began > insert.ended && ended < read.began);
      const mayBeGone = insert.ended > read.began || truncations.some(({ ended }) => ended > insert.began);
      if (isShown ? mustBeGone : !mayBeGone) {
        this.#history.violate("truncation", `Read #${read.began} ${isShown ? "shows" : "lacks"} the key ${key}`);
      }
    }
    return read;
  }
}
