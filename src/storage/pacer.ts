/**
 * Gives a shard's background jobs their turns. However many there are, together they get a few milliseconds of each
 * turn of the event loop, and requests get the rest.
 */
import type { Clock } from "../platform/env.ts";

/** No slice starts once a turn has lasted this long. */
const turnMs = 2;

export class Pacer {
  /** The longest that background work has kept requests waiting. */
  longestTurnMs = 0;
  readonly #clock: Clock;
  readonly #waiting: (() => void)[] = [];
  #isScheduled = false;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Runs a slice of work in a later turn, after those that were asked for before it. */
  run<Value>(slice: () => Value | Promise<Value>): Promise<Value> {
    return new Promise((resolve) => {
      this.#waiting.push(() => resolve(Promise.try(slice)));
      this.#schedule();
    });
  }

  #schedule(): void {
    if (this.#isScheduled || this.#waiting.length === 0) return;
    this.#isScheduled = true;
    this.#clock.defer(() => this.#turn());
  }

  #turn(): void {
    const beganMs = this.#clock.monotonicMs();
    let spentMs = 0;
    while (this.#waiting.length > 0 && spentMs < turnMs) {
      this.#waiting.shift()?.();
      spentMs = this.#clock.monotonicMs() - beganMs;
    }
    this.longestTurnMs = Math.max(this.longestTurnMs, spentMs);
    this.#isScheduled = false;
    this.#schedule();
  }
}
