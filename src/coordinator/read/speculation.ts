/** When a read asks one more replica, by its table's `speculative_retry`. */

const initialEstimateMs = 20;
const minDelayMs = 1;
/** How far one read moves an estimate. */
const step = 0.1;

export class Speculation {
  readonly #thresholds: readonly Threshold[];
  readonly #pick: (left: number, right: number) => number;

  /** The setting is in the form that the schema stores: one threshold, or `MIN` or `MAX` of two. */
  constructor(setting: string) {
    const [, combination, both] = /^(MIN|MAX)\((.*)\)$/.exec(setting) ?? [];
    this.#thresholds = (both ?? setting).split(",").map((text) => new Threshold(text));
    this.#pick = combination === "MIN" ? Math.min : Math.max;
  }

  get delayMs(): number {
    return this.#pick((this.#thresholds[0] as Threshold).delayMs, (this.#thresholds.at(-1) as Threshold).delayMs);
  }

  record(latencyMs: number): void {
    for (const threshold of this.#thresholds) threshold.record(latencyMs);
  }
}

class Threshold {
  /** Fixed, or the estimate of the latency at a percentile. */
  delayMs: number;
  readonly #quantile: number | undefined;

  constructor(text: string) {
    if (text.endsWith("PERCENTILE")) {
      this.#quantile = Number.parseFloat(text) / 100;
      this.delayMs = initialEstimateMs;
    } else if (text === "NONE") this.delayMs = Infinity;
    else this.delayMs = text === "ALWAYS" ? 0 : Number.parseFloat(text);
  }

  /** Slow reads push the estimate up and fast ones down, by steps that balance when it stands at the percentile. */
  record(latencyMs: number): void {
    const quantile = this.#quantile;
    if (quantile === undefined) return;
    const change = latencyMs > this.delayMs ? step * quantile : -step * (1 - quantile);
    this.delayMs = Math.max(minDelayMs, this.delayMs * (1 + change));
  }
}
