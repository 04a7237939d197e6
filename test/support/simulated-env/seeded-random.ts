/** Chance that a seed replays. */
import type { Random } from "../../../src/platform/env.ts";

export class SeededRandom implements Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Bun.hash.xxHash32(String(seed));
  }

  fraction(): number {
    return this.#next() / 2 ** 32;
  }

  fill(target: Uint8Array): void {
    for (let index = 0; index < target.length; index++) target[index] = this.#next();
  }

  /** A whole number from `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }

  /** A counter, stepped by the golden ratio and scrambled by Murmur3's finalizer. */
  #next(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    const once = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return (twice ^ (twice >>> 16)) >>> 0;
  }
}
