/** The real world, for one shard. */
import type { Clock, Env, Random } from "../env.ts";
import type { Logger } from "../logger.ts";
import { BunDisk } from "./disk.ts";
import { BunNetwork } from "./network.ts";
import { loadSystemCalls, type SystemCalls } from "./system-calls.ts";

/** Without system calls, the portable paths are taken. */
export function createBunEnv(log: Logger, systemCalls: SystemCalls = loadSystemCalls()): Env {
  return {
    clock,
    random,
    disk: new BunDisk(systemCalls),
    adviseHugePages: systemCalls.adviseHugePages,
    network: new BunNetwork(systemCalls, log),
    log,
  };
}

/** `setTimeout` fires at once for anything longer. */
const maxDelayMs = 2 ** 31 - 1;

/** `Date.now` has no fraction, so the monotonic clock supplies it, and is pulled back in step whenever they part. */
function fineWallClock(): () => number {
  let originMs = performance.timeOrigin;
  return () => {
    const elapsedMs = performance.now();
    const wallMs = Date.now();
    if (Math.abs(originMs + elapsedMs - wallMs) > 2) originMs = wallMs - performance.now();
    return Math.floor((originMs + elapsedMs) * 1000);
  };
}

const clock: Clock = {
  nowMs: () => Date.now(),
  nowMicroseconds: fineWallClock(),
  monotonicMs: () => performance.now(),
  after(delayMs, task) {
    const timeout = setTimeout(task, Math.min(Math.max(delayMs, 0), maxDelayMs));
    return { cancel: () => clearTimeout(timeout) };
  },
  defer(task) {
    setImmediate(task);
  },
};

/** The most that one call of `getRandomValues` fills. */
const maxRandomBytes = 65_536;

const random: Random = {
  fraction: () => Math.random(),
  fill(target) {
    for (let start = 0; start < target.length; start += maxRandomBytes) {
      crypto.getRandomValues(target.subarray(start, start + maxRandomBytes));
    }
  },
};
