import type { Clock } from "../platform/env.ts";

/** Write timestamps in microseconds that only rise, whatever the clock does. */
export class Timestamps {
  readonly #clock: Clock;
  #last = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  next(): number {
    this.#last = Math.max(this.#last + 1, this.#clock.nowMicroseconds());
    return this.#last;
  }
}
