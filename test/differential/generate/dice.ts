/** The seeded choices that the generators make. */
import { SeededRandom } from "../../support/simulated-env/seeded-random.ts";

/** A way to make something, and its weight. A weight of 0 or `false` rules it out. */
export type Option<Result> = readonly [weight: number | false, make: () => Result];

export class Dice extends SeededRandom {
  choose<Result>(...options: Option<Result>[]): Result {
    let rest = this.fraction() * options.reduce((total, [weight]) => total + Number(weight), 0);
    for (const [weight, make] of options) {
      rest -= Number(weight);
      if (rest < 0) return make();
    }
    throw new Error("Every option was ruled out");
  }

  times<Item>(least: number, most: number, make: (index: number) => Item): Item[] {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }

  /** Distinct items in a random order. */
  some<Item>(items: readonly Item[], least: number, most: number): Item[] {
    const rest = [...items];
    const count = Math.min(this.between(least, most), rest.length);
    return Array.from({ length: count }, () => rest.splice(this.between(0, rest.length - 1), 1)).flat();
  }

  /** The text with this probability, or else nothing. */
  maybe(probability: number, make: () => string): string {
    return this.chance(probability) ? make() : "";
  }
}
