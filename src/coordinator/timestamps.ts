import type { Clock } from "../platform/env.ts";

/** Write timestamps in microseconds that only rise, whatever the clock does. */
export class Timestamps {
  readonly #clock: Clock;
  #last = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** For a timestamp that this shard gave out before it restarted. */
  advancePast(timestamp: number): void {
    this.#last = Math.max(this.#last, timestamp);
  }

  next(): number {
    this.#last = Math.max(this.#last + 1, this.#clock.nowMicroseconds());
    return this.#last;
  }
}
