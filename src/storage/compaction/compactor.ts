/** Runs one shard's compactions. Those it starts by itself go one at a time, the one with the most inputs first. */

import { isInternal } from "../../model/cluster/internal-tables.ts";
import { messageOf } from "../../model/errors.ts";
import { formatUuid, randomUuid } from "../../model/uuid.ts";
import type { Env, Timer } from "../../platform/env.ts";
import type { SSTable } from "../sstable/sstable.ts";
import type { TabletStore } from "../tablet/tablet-store.ts";
import type { TabletStores } from "../tablet/tablet-stores.ts";
import { compact, oldestOf } from "./compaction.ts";
import { type Plan, totalBytes } from "./plan.ts";
import { nextPlan } from "./planner.ts";

/** Files expire, and a full disk gets room, with no event to tell of it. */
const reviewIntervalMs = 60_000;
const maxShares = 8;
const requestedShares = 2;
const maxHistoryRecords = 1024;

export interface CompactionRecord {
  /** A UUID. */
  readonly id: string;
  readonly keyspace: string;
  readonly table: string;
  readonly finishedAtMs: number;
  readonly filesIn: number;
  readonly bytesIn: number;
  readonly bytesOut: number;
}

export class Compactor {
  /** The latest since the node started, oldest first. */
  readonly history: CompactionRecord[] = [];
  /** The ids of the tables for which an operator has switched automatic compaction off. */
  readonly pausedTables = new Set<string>();
  readonly #env: Env;
  readonly #stores: TabletStores;
  /** The tablets that have a compaction due, with its number of inputs. */
  readonly #backlog = new Map<TabletStore, number>();
  /** Left alone until the next review. */
  readonly #failed = new Set<TabletStore>();
  #review: Timer | undefined;
  #isRunning = false;
  #shares = 1;

  constructor(env: Env, stores: TabletStores) {
    this.#env = env;
    this.#stores = stores;
  }

  get pendingCount(): number {
    return this.#backlog.size;
  }

  /** Looks at every tablet, now and from time to time until `stop`. */
  review(): void {
    this.#review?.cancel();
    this.#review = this.#env.clock.after(reviewIntervalMs, () => this.review());
    this.#failed.clear();
    for (const store of this.#stores.list()) this.consider(store);
  }

  /** Call it when a tablet's files have changed. */
  consider(store: TabletStore): void {
    const inputCount = this.#planFor(store)?.inputs.length ?? 0;
    if (inputCount > 0) this.#backlog.set(store, inputCount);
    else this.#backlog.delete(store);
    // Every file more is one more for reads to consult, so the shares rise until compaction keeps up.
    this.#shares = Math.max(this.#shares, Math.min(maxShares, inputCount - 3));
    if (inputCount > 0 && !this.#isRunning) void this.#run();
  }

  /** Carries out what an operator asked for. The plans are made once the tablet's turn has come. */
  async request(store: TabletStore, plansOf: (files: readonly SSTable[]) => readonly Plan<SSTable>[]): Promise<void> {
    await store.upkeep(async () => {
      for (const plan of plansOf(store.files)) await this.#compact(store, plan, () => requestedShares);
    });
    this.consider(store);
  }

  /** Closing the tablets ends the compactions in progress. */
  stop(): void {
    this.#review?.cancel();
    this.#review = undefined;
    this.#backlog.clear();
  }

  #planFor(store: TabletStore): Plan<SSTable> | undefined {
    const { files, table, memtables, fileSet } = store;
    const isPaused = !this.#review || this.#failed.has(store) || this.pausedTables.has(table.definition.id);
    if (isPaused || files.length === 0 || fileSet.unreadable.length > 0) return undefined;
    return nextPlan({
      files,
      options: table.options,
      oldestInMemtables: oldestOf(memtables),
      nowSeconds: this.#nowSeconds(),
    });
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    while (this.#backlog.size > 0) {
      const [store, inputCount] = [...this.#backlog].reduce((most, next) => (next[1] > most[1] ? next : most));
      this.#shares = Math.min(maxShares, Math.max(1, inputCount - 3));
      await store.upkeep(() => this.#compactIfDue(store));
      this.consider(store);
    }
    this.#isRunning = false;
  }

  async #compactIfDue(store: TabletStore): Promise<void> {
    const plan = this.#planFor(store);
    try {
      if (plan) await this.#compact(store, plan, () => this.#shares);
    } catch (error) {
      this.#env.log.error(
        "compaction",
        `Cannot compact ${store.table.keyspace}.${store.table.name}: ${messageOf(error)}`,
      );
      this.#failed.add(store);
    }
  }

  async #compact(store: TabletStore, plan: Plan<SSTable>, shares: () => number): Promise<void> {
    const outputs = await compact(store, plan, this.#nowSeconds(), shares);
    if (!outputs || isInternal(store.table)) return;
    this.history.push({
      id: formatUuid(randomUuid(this.#env.random)),
      keyspace: store.table.keyspace,
      table: store.table.name,
      finishedAtMs: this.#env.clock.nowMs(),
      filesIn: plan.inputs.length,
      bytesIn: totalBytes(plan.inputs),
      bytesOut: totalBytes(outputs),
    });
    if (this.history.length > maxHistoryRecords) this.history.shift();
  }

  #nowSeconds(): number {
    return Math.floor(this.#env.clock.nowMs() / 1000);
  }
}
