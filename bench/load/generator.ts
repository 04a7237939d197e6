/** Runs one operation over many connections, each sending its next request as soon as one is answered. */
import type { Endpoint } from "../../src/platform/env.ts";
import { Connection } from "./connection.ts";
import { consistencies, executeFrame } from "./frames.ts";
import { type Operation, Pipeline } from "./pipeline.ts";

export interface Concurrency {
  readonly connections: number;
  /** Requests in flight on each. */
  readonly depth: number;
}

export const pipelined: Concurrency = { connections: 8, depth: 32 };
export const unpipelined: Concurrency = { connections: 64, depth: 1 };

export interface Load {
  readonly operation: Operation;
  readonly concurrency: Concurrency;
  readonly consistency?: keyof typeof consistencies;
  /** Gives the next item, or -1 to end. */
  readonly items: () => number;
  readonly onSuccess?: (item: number) => void;
  /** Ends the load even if items are left. */
  readonly durationMs?: number;
}

export interface Outcome {
  readonly operations: number;
  readonly retries: number;
  readonly seconds: number;
}

/** A server that completes nothing for this long is taken to hang. */
const maxStallMs = 60_000;

/** Rejects at the first wrong answer. */
export async function generate(server: Endpoint, load: Load): Promise<Outcome> {
  const { operation, concurrency, items, onSuccess, durationMs, consistency = "one" } = load;
  const counts = { operations: 0, retries: 0 };
  let expired = false;
  const tally = {
    next: () => (expired ? -1 : items()),
    retried: () => void counts.retries++,
    succeeded(item: number) {
      counts.operations++;
      onSuccess?.(item);
    },
  };
  using cleanUp = new DisposableStack();
  const pipelines: Pipeline[] = [];
  while (pipelines.length < concurrency.connections) {
    const connection = cleanUp.use(await Connection.open(server));
    const id = await connection.prepare(operation.statement);
    const template = executeFrame(id, operation.valueLengths, consistencies[consistency]);
    pipelines.push(new Pipeline(connection, operation, template, concurrency.depth, tally));
  }
  const expire = () => {
    expired = true;
  };
  if (durationMs !== undefined) cleanUp.adopt(setTimeout(expire, durationMs), clearTimeout);
  const stalled = watchProgress(() => counts.operations, cleanUp);
  const beganMs = performance.now();
  await Promise.race([Promise.all(pipelines.map((pipeline) => pipeline.run())), stalled]);
  return { ...counts, seconds: (performance.now() - beganMs) / 1000 };
}

/** 0 up to `count`, once each. */
export function inOrder(count: number): () => number {
  let next = 0;
  return () => (next < count ? next++ : -1);
}

/** Evenly from 0 up to `count`, without end. A seed gives every server the same sequence. */
export function atRandom(count: number, seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * count);
  };
}

function watchProgress(progress: () => number, cleanUp: DisposableStack): Promise<never> {
  let seen = progress();
  return new Promise((_, reject) => {
    const check = () => {
      if (progress() === seen) reject(new Error(`The server completed nothing for ${maxStallMs / 1000} s`));
      seen = progress();
    };
    cleanUp.adopt(setInterval(check, maxStallMs), clearInterval);
  });
}
