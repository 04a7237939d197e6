/** One shard's data: its tablets, its commit log, and the flushes and compactions that keep them in bounds. */

import { isStored } from "../model/cluster/internal-tables.ts";
import type { MetadataStore } from "../model/cluster/metadata.ts";
import type { ShardAddress } from "../model/cluster/tablet-map.ts";
import { type Completion, deliver } from "../model/completion.ts";
import type { Mutation } from "../model/data/builders.ts";
import { emptyPage, type Page, type ReadCommand } from "../model/data/read.ts";
import { messageOf, overloaded, storageError } from "../model/errors.ts";
import type { Table } from "../model/schema/table.ts";
import type { Env } from "../platform/env.ts";
import { ReadAdmission } from "./admission/read-admission.ts";
import { type QueuedWrite, WriteAdmission } from "./admission/write-admission.ts";
import { CommitLog } from "./commit-log/commit-log.ts";
import { Compactor } from "./compaction/compactor.ts";
import { Dictionaries } from "./compression/dictionaries.ts";
import { Sampler } from "./compression/sampler.ts";
import { Trials } from "./compression/trials.ts";
import type { StorageContext } from "./context.ts";
import { type Engine, endsPage } from "./engine/engine.ts";
import { Flusher } from "./flusher.ts";
import { Maintenance } from "./maintenance.ts";
import { Pacer } from "./pacer.ts";
import { recover } from "./recovery.ts";
import type { StorageSettings } from "./settings.ts";
import type { ShardStatistics } from "./statistics.ts";
import { TabletStores } from "./tablet/tablet-stores.ts";
import { WaitingRead } from "./tablet/waiting-read.ts";

/** Of the memory budget, what the reads that wait for the disk may hold. */
const waitingReadsShare = 0.03;

/** The start of the engine's memory keeps small pages, so that a node with little data stays small. */
const smallHeapBytes = 16 << 20;

export interface StorageDependencies {
  readonly env: Env;
  readonly settings: StorageSettings;
  readonly engine: Engine;
  readonly metadata: MetadataStore;
  readonly self: ShardAddress;
}

export class Storage {
  readonly maintenance: Maintenance;
  readonly dictionaries: Dictionaries;
  readonly sampler: Sampler;
  readonly trials: Trials;
  readonly #context: StorageContext;
  readonly #metadata: MetadataStore;
  readonly #stores: TabletStores;
  readonly #flusher: Flusher;
  readonly #compactor: Compactor;
  readonly #writes: WriteAdmission;
  readonly #reads: ReadAdmission;
  /** Set from `start` to `stop`. */
  #log: CommitLog | undefined;
  #unsubscribe = () => {};

  /** Opens the tablets and replays the last run's logs into them. Writes are taken only after `start`. */
  static async open(dependencies: StorageDependencies): Promise<Storage> {
    dependencies.env.adviseHugePages?.(dependencies.engine.heap.bytes.subarray(smallHeapBytes));
    const storage = new Storage(dependencies);
    try {
      await recover(storage.#context, storage.#stores, storage.#flusher, dependencies.metadata.current);
    } catch (error) {
      await storage.#stores.close();
      throw error;
    }
    return storage;
  }

  private constructor({ env, settings, engine, metadata, self }: StorageDependencies) {
    const dictionaries = new Dictionaries(engine, metadata, settings.blockBytes);
    this.#context = { env, engine, dictionaries, settings, pacer: new Pacer(env.clock), memtableBytes: 0 };
    this.#metadata = metadata;
    this.#stores = new TabletStores(this.#context, self);
    this.#compactor = new Compactor(env, this.#stores);
    this.dictionaries = dictionaries;
    this.sampler = new Sampler(this.#context, this.#stores);
    this.trials = new Trials(this.#context);
    this.#writes = new WriteAdmission(this.#context, (write) => this.#admit(write));
    this.#reads = new ReadAdmission(env.clock, settings.memoryBytes * waitingReadsShare);
    this.maintenance = new Maintenance(this.#context, metadata, this.#stores, this.#compactor, this.#reads);
    this.#flusher = new Flusher(this.#context, this.#stores, {
      flushed: (store) => {
        this.#compactor.consider(store);
        this.#trimLog();
      },
      failed: (error) => this.#writes.failAll(storageError(`Memory is full, and flushing fails: ${messageOf(error)}`)),
    });
  }

  async start(): Promise<void> {
    const { env, settings } = this.#context;
    const log = await CommitLog.create(env, settings);
    log.onSegmentClosed = () => this.#trimLog();
    this.#log = log;
    // The metadata may have moved on during recovery.
    this.#stores.follow(this.#metadata.current, [], () => this.#trimLog());
    this.#unsubscribe = this.#metadata.subscribe((current, _previous, changes) => {
      this.#stores.follow(current, changes, () => this.#trimLog());
      if (changes.some(({ kind }) => kind === "alter-table")) this.#compactor.review();
    });
    this.#compactor.review();
  }

  /** The write is visible at once, and completes when it is durable. `sync` asks for a sync in periodic mode too. */
  write(
    table: Table,
    tabletId: number,
    mutation: Mutation,
    sync: boolean,
    timeoutMs: number,
    done: Completion<void>,
  ): void {
    const log = this.#writableLog();
    if (this.#writes.isOpen) this.#apply(log, table, tabletId, mutation, sync, done);
    else {
      const deadlineMs = this.#context.env.clock.monotonicMs() + timeoutMs;
      this.#writes.enqueue({ table, tabletId, mutation, sync, deadlineMs, done });
    }
  }

  /** A scan must lie within the tablet. The page is valid only while it is delivered. */
  read(storageId: number, tabletId: number, command: ReadCommand, done: Completion<Page>): void {
    const store = this.#stores.find(storageId, tabletId);
    if (!store) {
      done.succeed(emptyPage);
      return;
    }
    const { engine } = this.#context;
    const status = engine.read(store.sources, command, undefined);
    if (endsPage(status)) done.succeed(engine.page(status));
    else deliver(new WaitingRead(this.#context, store, command).finish(this.#reads, status), done);
  }

  /** Those of the table's tablets on this shard that may hold data. */
  tabletIdsOf(storageId: number): number[] {
    return this.#stores.list([storageId]).map(({ tabletId }) => tabletId);
  }

  flush(storageIds?: readonly number[]): Promise<void> {
    return this.#flusher.flush(this.#stores.list(storageIds));
  }

  /** A major compaction. It does not flush first. */
  compact(storageIds?: readonly number[]): Promise<void> {
    return this.maintenance.compactFully(storageIds);
  }

  statistics(): ShardStatistics {
    const { engine, settings, memtableBytes } = this.#context;
    return {
      memoryBudgetBytes: settings.memoryBytes,
      memtableBytes,
      cacheBytes: engine.wasm.cacheBytes(),
      cacheHits: engine.wasm.cacheHits(),
      cacheMisses: engine.wasm.cacheMisses(),
      dataBlocksRead: engine.wasm.dataBlocksRead(),
      longestBackgroundTurnMs: this.#context.pacer.longestTurnMs,
      tablets: this.#stores.list().map((store) => store.statistics()),
    };
  }

  /** Flushes everything, so that the next start has nothing to replay. If that fails, the log stays. */
  async stop(): Promise<void> {
    const log = this.#log;
    this.#log = undefined;
    this.#compactor.stop();
    this.#flusher.stop();
    this.#writes.failAll(notRunning());
    try {
      await log?.close();
      await this.flush();
      await log?.remove();
    } finally {
      this.#unsubscribe();
      await this.#stores.close();
    }
  }

  #writableLog(): CommitLog {
    const log = this.#log;
    if (!log) throw notRunning();
    if (log.failure) throw log.failure;
    return log;
  }

  #apply(
    log: CommitLog,
    table: Table,
    tabletId: number,
    mutation: Mutation,
    sync: boolean,
    done: Completion<void>,
  ): void {
    log.append(mutation);
    this.#stores.obtain(table, tabletId).apply(mutation, log);
    log.whenDurable(sync, done);
    if (this.#context.memtableBytes > this.#flusher.softLimitBytes) this.#flusher.poke();
  }

  #trimLog(): void {
    const log = this.#log;
    if (!log) return;
    log.releaseBefore(
      this.#stores.list().reduce((least, store) => Math.min(least, store.firstUnflushedSegment), Infinity),
    );
    this.#flusher.freeSegmentsBefore(log.oldestSegmentWithin(this.#context.settings.commitLogTotalBytes));
  }

  #admit({ table: queuedFor, tabletId, mutation, sync, done }: QueuedWrite): void {
    const { current } = this.#metadata;
    const table = current.placements.get(queuedFor.storageId)?.table ?? queuedFor;
    try {
      // A write that was overtaken by DROP or TRUNCATE counts as having come just before it.
      if (isStored(current, table.storageId)) this.#apply(this.#writableLog(), table, tabletId, mutation, sync, done);
      else done.succeed();
    } catch (error) {
      done.fail(error);
    }
  }
}

function notRunning(): Error {
  return overloaded("The node is starting or stopping, and takes no writes");
}
