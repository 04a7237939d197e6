/** Runs one shard's compactions, one at a time, always on the tablet that has the most files to merge. */
import { messageOf } from "../../model/errors.ts";
import type { Env, Timer } from "../../platform/env.ts";
import type { TabletStore } from "../tablet/tablet-store.ts";
import { chooseSizeTiered } from "./size-tiered.ts";

const retryDelayMs = 10_000;
const maxShares = 8;

export class Compactor {
  readonly #env: Env;
  /** The tablets that have a ripe tier, with its number of files. */
  readonly #backlog = new Map<TabletStore, number>();
  readonly #resting = new Map<TabletStore, Timer>();
  #isRunning = false;
  #isStopped = false;
  #shares = 1;

  constructor(env: Env) {
    this.#env = env;
  }

  /** Call it when a tablet's files or options have changed. */
  consider(store: TabletStore): void {
    if (this.#isStopped || this.#resting.has(store)) return;
    const ripe = choose(store).length;
    if (ripe > 0) this.#backlog.set(store, ripe);
    else this.#backlog.delete(store);
    // Every file more in a tier is one more for reads to consult, so the shares rise until compaction keeps up.
    this.#shares = Math.min(maxShares, Math.max(1, ...[...this.#backlog.values()].map((count) => count - 3)));
    if (ripe > 0 && !this.#isRunning) void this.#run();
  }

  /** Merges all of each tablet's files into one. */
  async compactFully(stores: readonly TabletStore[]): Promise<void> {
    for (const store of stores)
      await store.compact(
        (files) => files,
        () => 2,
      );
  }

  /** Closing the tablets ends the compaction in progress. */
  stop(): void {
    this.#isStopped = true;
    this.#backlog.clear();
    for (const timer of this.#resting.values()) timer.cancel();
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    while (this.#backlog.size > 0) {
      const [store] = [...this.#backlog].reduce((most, next) => (next[1] > most[1] ? next : most));
      await store
        .compact(
          () => choose(store),
          () => this.#shares,
        )
        .catch((error) => this.#rest(store, error));
      this.consider(store);
    }
    this.#isRunning = false;
  }

  #rest(store: TabletStore, error: unknown): void {
    this.#env.log.error(
      "compaction",
      `Cannot compact ${store.table.keyspace}.${store.table.name}: ${messageOf(error)}`,
    );
    this.#backlog.delete(store);
    if (this.#isStopped) return;
    const retry = () => {
      this.#resting.delete(store);
      this.consider(store);
    };
    this.#resting.set(store, this.#env.clock.after(retryDelayMs, retry));
  }
}

function choose(store: TabletStore) {
  return chooseSizeTiered(store.files, store.table.options.compaction);
}
