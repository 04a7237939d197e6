/** Decides which memtables to flush: the largest when memory fills up, the oldest when the commit log does. */

import { messageOf } from "../model/errors.ts";
import type { Timer } from "../platform/env.ts";
import { Semaphore } from "../platform/semaphore.ts";
import type { StorageContext } from "./context.ts";
import type { TabletStore } from "./tablet/tablet-store.ts";
import type { TabletStores } from "./tablet/tablet-stores.ts";

/** Flushing starts at this share of the memtable budget, which leaves the rest for the writes that come meanwhile. */
const softLimitShare = 0.7;
/** While one flush waits for its syncs, another can use the core. */
const maxAutomaticFlushes = 2;
const maxRequestedFlushes = 8;
const minShares = 2;
const maxShares = 8;
const retryDelayMs = 1000;

export interface FlushListener {
  flushed(store: TabletStore): void;
  failed(error: unknown): void;
}

export class Flusher {
  readonly softLimitBytes: number;
  readonly #context: StorageContext;
  readonly #stores: TabletStores;
  readonly #listener: FlushListener;
  readonly #requested = new Semaphore(maxRequestedFlushes);
  /** With the bytes that each will free. */
  readonly #flushing = new Map<TabletStore, number>();
  #flushingBytes = 0;
  #oldestSegmentToKeep = 0;
  #retry: Timer | undefined;
  #isStopped = false;

  constructor(context: StorageContext, stores: TabletStores, listener: FlushListener) {
    this.softLimitBytes = context.engine.memtableBudgetBytes * softLimitShare;
    this.#context = context;
    this.#stores = stores;
    this.#listener = listener;
  }

  /** Starts the flushes that are due. Cheap when there are none. */
  poke(): void {
    while (this.#flushing.size < maxAutomaticFlushes && !this.#retry && !this.#isStopped) {
      const store = this.#choose();
      if (!store) return;
      void this.#flushAutomatically(store);
    }
  }

  freeSegmentsBefore(segment: number): void {
    this.#oldestSegmentToKeep = segment;
    this.poke();
  }

  /** Waits for all of them, also if one fails. */
  async flush(stores: readonly TabletStore[]): Promise<void> {
    const outcomes = await Promise.allSettled(stores.map((store) => this.#requested.run(() => this.#flush(store))));
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  stop(): void {
    this.#isStopped = true;
    this.#retry?.cancel();
  }

  #choose(): TabletStore | undefined {
    const needsMemory = this.#context.memtableBytes - this.#flushingBytes > this.softLimitBytes;
    if (!needsMemory && this.#oldestSegmentToKeep === 0) return undefined;
    const idle = this.#stores.list().filter((store) => store.memtableBytes > 0 && !this.#flushing.has(store));
    const old = idle.find((store) => store.firstUnflushedSegment < this.#oldestSegmentToKeep);
    if (old) return old;
    this.#oldestSegmentToKeep = 0;
    if (!needsMemory || idle.length === 0) return undefined;
    return idle.reduce((largest, store) => (store.memtableBytes > largest.memtableBytes ? store : largest));
  }

  async #flushAutomatically(store: TabletStore): Promise<void> {
    const bytes = store.memtableBytes;
    this.#flushing.set(store, bytes);
    this.#flushingBytes += bytes;
    await this.#flush(store).catch((error) => this.#retryLater(store, error));
    this.#flushing.delete(store);
    this.#flushingBytes -= bytes;
    this.poke();
  }

  async #flush(store: TabletStore): Promise<void> {
    await store.flush(() => this.#shares());
    this.#listener.flushed(store);
  }

  /** They rise from the soft limit to the budget, at which writes have to wait. */
  #shares(): number {
    const { memtableBytes, engine } = this.#context;
    const pressure = (memtableBytes - this.softLimitBytes) / (engine.memtableBudgetBytes - this.softLimitBytes);
    return minShares + (maxShares - minShares) * Math.min(1, Math.max(0, pressure));
  }

  #retryLater(store: TabletStore, error: unknown): void {
    const { env } = this.#context;
    env.log.error("flush", `Cannot flush ${store.table.keyspace}.${store.table.name}: ${messageOf(error)}`);
    if (!this.#isStopped) {
      this.#retry ??= env.clock.after(retryDelayMs, () => {
        this.#retry = undefined;
        this.poke();
      });
    }
    this.#listener.failed(error);
  }
}
