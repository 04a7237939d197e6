/** All that waits in group 0. Whoever changes something calls `check`, and a stop ends every wait at once. */
import type { Clock } from "../../platform/env.ts";

export class Conditions {
  readonly #clock: Clock;
  readonly #checks = new Set<() => void>();
  #ending: Error | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** False if the time runs out first. Rejects with whatever the condition throws. */
  until(holds: () => boolean, timeoutMs: number): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const finish = (settle: () => void) => {
        this.#checks.delete(check);
        timer?.cancel();
        settle();
      };
      const check = () => {
        try {
          if (holds()) finish(() => resolve(true));
          else if (this.#ending) throw this.#ending;
        } catch (error) {
          finish(() => reject(error));
        }
      };
      const giveUp = () => finish(() => resolve(false));
      const timer = timeoutMs === Infinity ? undefined : this.#clock.after(Math.max(timeoutMs, 0), giveUp);
      this.#checks.add(check);
      check();
    });
  }

  async pause(durationMs: number): Promise<void> {
    await this.until(() => false, durationMs);
  }

  /** Waits for the work, but no longer than this. Its failure counts only if it comes in time. */
  async allow(work: Promise<unknown>, timeoutMs: number): Promise<void> {
    let isSettled = false;
    const settle = () => {
      isSettled = true;
      this.check();
    };
    work.then(settle, settle);
    if (await this.until(() => isSettled, timeoutMs)) await work;
  }

  check(): void {
    for (const check of this.#checks) check();
  }

  /** Every wait fails with this, now and later. */
  end(error: Error): void {
    this.#ending = error;
    this.check();
  }
}
