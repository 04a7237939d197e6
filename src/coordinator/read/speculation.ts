/** When a read asks one more replica, by its table's `speculative_retry`. */
import type { Table } from "../../model/schema/table.ts";

const initialEstimateMs = 20;
const minDelayMs = 1;
/** How far one read moves the estimate. */
const step = 0.1;

export class Speculation {
  /** Of the latency at the table's percentile, or its fixed delay. */
  delayMs: number;
  readonly #quantile: number | undefined;

  constructor({ options }: Table) {
    const setting = options.speculative_retry.toUpperCase();
    const number = Number.parseFloat(setting.replace(/^M(IN|AX)\(/, ""));
    const isPercentile = /^(M(IN|AX)\()?[\d.]+P/.test(setting);
    this.#quantile = isPercentile ? number / 100 : undefined;
    this.delayMs = isPercentile
      ? initialEstimateMs
      : setting === "ALWAYS"
        ? 0
        : Number.isNaN(number)
          ? Infinity
          : number;
  }

  /** Slow reads push the estimate up and fast ones down, by steps that balance when it stands at the percentile. */
  record(latencyMs: number): void {
    const quantile = this.#quantile;
    if (quantile === undefined) return;
    const change = latencyMs > this.delayMs ? step * quantile : -step * (1 - quantile);
    this.delayMs = Math.max(minDelayMs, this.delayMs * (1 + change));
  }
}
