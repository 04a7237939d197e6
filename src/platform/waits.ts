/** The clock's callbacks as promises. */
import type { Clock } from "./env.ts";

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}

/** Lets the requests that are waiting go first. Long work calls this between slices. */
export function nextTurn(clock: Clock): Promise<void> {
  return new Promise((resolve) => clock.defer(resolve));
}
