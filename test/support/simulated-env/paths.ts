/** What lies between machines: partitions, delay and loss. A machine always reaches itself at once. */
import type { Scheduler } from "./scheduler.ts";
import type { SeededRandom } from "./seeded-random.ts";

/** Each applies to every write. TCP shows loss as a stall, or in the end as a reset. */
export interface Conditions {
  /** The most that is added to the usual fraction of a millisecond. */
  readonly delayMs?: number;
  readonly stallChance?: number;
  /** The longest stall. */
  readonly stallMs?: number;
  readonly resetChance?: number;
}

/** A machine's place on the network. When the machine moves, its old site goes dark for good. */
export interface Site {
  readonly machine: object;
  readonly address: string;
  isAbandoned: boolean;
}

export class Paths {
  conditions: Conditions = {};
  readonly #scheduler: Scheduler;
  readonly #random: SeededRandom;
  readonly #cuts = new Map<object, Set<object>>();
  #blocked: (() => void)[] = [];

  constructor(scheduler: Scheduler, random: SeededRandom) {
    this.#scheduler = scheduler;
    this.#random = random;
  }

  /** Nothing gets from the one machine to the other. Bytes still flow back, but no new connection can be made. */
  cut(from: object, to: object): void {
    this.#cuts.set(from, (this.#cuts.get(from) ?? new Set()).add(to));
  }

  /** Cuts both ways between machines of different sides. */
  partition(...sides: object[][]): void {
    for (const side of sides) {
      const others = sides.filter((other) => other !== side).flat();
      for (const from of side) for (const to of others) this.cut(from, to);
    }
  }

  /** Mends one cut, or all. What was held up arrives after all, as TCP sends it again. */
  heal(from?: object, to?: object): void {
    if (from) this.#cuts.get(from)?.delete(to);
    else this.#cuts.clear();
    for (const retry of this.#blocked.splice(0)) this.#scheduler.after(this.#random.fraction() * 200, retry);
  }

  /** Calls `arrive` when a packet sent now gets there, which may be at once or never. */
  carry(from: Site, to: Site, arrive: () => void): void {
    const land = () => {
      if (from.isAbandoned || to.isAbandoned) return;
      if (this.#cuts.get(from.machine)?.has(to.machine)) this.#blocked.push(land);
      else arrive();
    };
    const delayMs = from.machine === to.machine ? 0 : this.#delayMs();
    if (delayMs > 0) this.#scheduler.after(delayMs, land);
    else land();
  }

  isReset(from: Site, to: Site): boolean {
    const { resetChance } = this.conditions;
    return from.machine !== to.machine && resetChance > 0 && this.#random.chance(resetChance);
  }

  #delayMs(): number {
    const { delayMs = 0, stallChance = 0, stallMs = 1000 } = this.conditions;
    const longestMs = stallChance > 0 && this.#random.chance(stallChance) ? stallMs : delayMs;
    return longestMs > 0 ? this.#random.fraction() * longestMs : 0;
  }
}
