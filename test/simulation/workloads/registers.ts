/**
 * Plain writes whose value is also their timestamp, so each key only ever rises. A QUORUM read sees every write that
 * was acknowledged at a quorum before it began, and all that an earlier QUORUM read saw. A write acknowledged at any
 * level, even as a mere hint, is there in the end.
 */
import type { Consistency } from "../../../src/model/consistency.ts";
import type { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import type { History } from "../history.ts";
import type { Outcome, Session } from "../session.ts";
import type { Workload } from "./workload.ts";

/** Writes move on to new keys, or a later write would cover up a lost one. */
const writesPerKey = 4;
const openKeys = 3;
const strongLevels: Consistency[] = ["QUORUM", "QUORUM", "QUORUM", "QUORUM", "EACH_QUORUM", "ALL"];
const weakLevels: Consistency[] = ["ANY", "ONE", "LOCAL_ONE", "LOCAL_QUORUM"];
/** Makes the writes fill memtables and log segments. */
const padding = "x".repeat(300);

class Register {
  readonly attempted = new Set([0]);
  acknowledged = 0;
  acknowledgedAtQuorum = 0;
  read = 0;
}

export class Registers implements Workload {
  readonly name = "registers";
  readonly weight = 4;
  readonly schema = ["CREATE TABLE ks.registers (key int PRIMARY KEY, value int, padding text)"];
  readonly #random: SeededRandom;
  readonly #history: History;
  readonly #registers: Register[] = [];
  /** Keys with a write that may have reached only a minority. Reads keep returning to them. */
  readonly #doubtful: number[] = [];
  #lastValue = 0;

  constructor(random: SeededRandom, history: History) {
    this.#random = random;
    this.#history = history;
  }

  step(session: Session): Promise<Outcome> {
    const key = Math.floor(this.#lastValue / writesPerKey) + this.#random.between(0, openKeys - 1);
    while (this.#registers.length <= key) this.#registers.push(new Register());
    if (this.#random.chance(0.45)) return this.#write(session, key);
    if (this.#doubtful.length > 0 && this.#random.chance(0.6))
      return this.#read(session, this.#random.pick(this.#doubtful));
    return this.#read(session, Math.max(0, key - this.#random.between(0, openKeys)));
  }

  async verify(session: Session): Promise<void> {
    const { rows } = await session.mustRun("SELECT key, value FROM ks.registers");
    this.#registers.forEach((register, key) => {
      const value = Number(rows.find((row) => row.key === key)?.value ?? 0);
      this.#judge(key, value, register.acknowledged, register.read);
    });
  }

  async #write(session: Session, key: number): Promise<Outcome> {
    const register = this.#registers[key];
    const value = ++this.#lastValue;
    const consistency = this.#random.pick(this.#random.chance(0.7) ? strongLevels : weakLevels);
    register.attempted.add(value);
    const outcome = await session.run(
      `UPDATE ks.registers USING TIMESTAMP ${value} SET value = ${value}, padding = ? WHERE key = ${key}`,
      { consistency, values: [Buffer.from(padding)] },
    );
    if (outcome.status === "unknown") this.#doubtful.push(key);
    if (outcome.status === "refused") register.attempted.delete(value);
    if (outcome.status !== "ok") return outcome;
    register.acknowledged = Math.max(register.acknowledged, value);
    if (strongLevels.includes(consistency))
      register.acknowledgedAtQuorum = Math.max(register.acknowledgedAtQuorum, value);
    return outcome;
  }

  async #read(session: Session, key: number): Promise<Outcome> {
    const register = this.#registers[key];
    const { acknowledgedAtQuorum, read } = register;
    const outcome = await session.run(`SELECT value FROM ks.registers WHERE key = ${key}`, { consistency: "QUORUM" });
    if (outcome.status !== "ok") return outcome;
    const value = Number(outcome.rows[0]?.value ?? 0);
    this.#judge(key, value, acknowledgedAtQuorum, read);
    register.read = Math.max(register.read, value);
    return outcome;
  }

  #judge(key: number, value: number, acknowledged: number, read: number): void {
    const violate = (check: string, why: string) => this.#history.violate(check, `Key ${key} holds ${value}, ${why}`);
    if (value < acknowledged) violate("lost write", `but ${acknowledged} was acknowledged`);
    else if (value < read) violate("monotonic reads", `but ${read} was read before`);
    if (!this.#registers[key].attempted.has(value)) violate("phantom write", "which was refused or never sent");
  }
}
