/** Seeded choices for made-up data, skewed as real data is: a few values are common, and very many are rare. */

const letters = "eeeeeeetttttaaaaooooiiiinnnnssssrrrhhhlllddcccuummffppggwybvkxz";

export class Chance {
  readonly #seed: number;
  #draws = 0;

  constructor(seed: number) {
    this.#seed = seed;
  }

  fraction(): number {
    return Bun.hash.xxHash32(String(this.#draws++), this.#seed) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  /** Below the limit, with a chance that falls as 1/n (Zipf's law). */
  skewed(limit: number): number {
    return Math.floor((limit + 1) ** this.fraction()) - 1;
  }

  /** The earlier an item stands, the commoner it is. */
  pick<Item>(items: readonly Item[]): Item {
    return items[this.skewed(items.length)] as Item;
  }

  hex(digits: number): string {
    return Array.from({ length: digits }, () => this.below(16).toString(16)).join("");
  }

  uuid(): string {
    return `${this.hex(8)}-${this.hex(4)}-4${this.hex(3)}-${(8 + this.below(4)).toString(16)}${this.hex(3)}-${this.hex(12)}`;
  }

  /** From a vocabulary of 20,000. */
  words(count: number, separator: string): string {
    const word = (own: Chance) => Array.from({ length: 3 + own.below(7) }, () => letters[own.below(letters.length)]);
    return Array.from({ length: count }, () => word(new Chance(this.skewed(20_000))).join("")).join(separator);
  }

  address(): string {
    return Array.from({ length: 4 }, () => 1 + this.below(223)).join(".");
  }

  userAgent(): string {
    const chrome = `AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${131 - this.skewed(30)}.0.${6000 + 7 * this.skewed(120)}.${this.skewed(200)}`;
    const [apple, firefox] = [`${18 - this.skewed(5)}_${this.skewed(7)}`, 133 - this.skewed(25)];
    const safari = `AppleWebKit/605.1.15 (KHTML, like Gecko) Version/${apple.replace("_", ".")}`;
    return this.pick([
      `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${chrome} Safari/537.36`,
      `Mozilla/5.0 (Linux; Android ${15 - this.skewed(7)}; SM-A${100 + 7 * this.skewed(120)}F) ${chrome} Mobile Safari/537.36`,
      `Mozilla/5.0 (iPhone; CPU iPhone OS ${apple} like Mac OS X) ${safari} Mobile/15E148 Safari/604.1`,
      `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${safari} Safari/605.1.15`,
      `Mozilla/5.0 (X11; Linux x86_64; rv:${firefox}.0) Gecko/20100101 Firefox/${firefox}.0`,
      `okhttp/4.${this.skewed(12)}.0`,
      `curl/8.${this.skewed(11)}.0`,
    ]);
  }
}
