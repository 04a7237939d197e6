/** One tablet's small LSM tree: the memtable that takes writes, those being flushed, and the files. */
import type { Mutation } from "../../model/data/builders.ts";
import { mutationKeyOffset, tokenLowAt } from "../../model/data/mutation.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Env } from "../../platform/env.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import type { LogPosition } from "../commit-log/format.ts";
import type { Engine } from "../engine/engine.ts";
import { Memtable } from "../engine/memtable.ts";
import type { StorageSettings } from "../settings.ts";
import type { SSTable } from "../sstable/sstable.ts";
import type { TabletStatistics } from "../statistics.ts";
import { tabletDirectoryOf } from "./directories.ts";
import { FileSet } from "./file-set.ts";

const maxTimestamp = 2n ** 63n - 1n;

/** What the tablets of one shard share. */
export interface TabletContext {
  readonly env: Env;
  readonly engine: Engine;
  readonly settings: StorageSettings;
  /** Over all their memtables. */
  memtableBytes: number;
}

/** A log, at the record just appended to it or read from it. */
export interface LogCursor extends LogPosition {
  readonly segment: number;
}

/** A read that is waiting, and wants to know if its partition is written to meanwhile. */
export interface Watcher {
  readonly tokenLow: number;
  disturbed: boolean;
}

/** A memtable with the stretch of the log that it holds. */
interface Unflushed {
  readonly memtable: Memtable;
  readonly logId: string;
  readonly firstSegment: number;
  lastSequence: number;
}

export class TabletStore {
  table: Table;
  readonly tabletId: number;
  /** All that a read has to merge. */
  sources: readonly (Memtable | SSTable)[] = [];
  readonly watchers = new Set<Watcher>();
  readonly #context: TabletContext;
  readonly #fileSet: FileSet;
  readonly #flushes = new Semaphore(1);
  readonly #compactions = new Semaphore(1);
  /** Oldest first. The last one is the active one, if there is one. */
  readonly #unflushed: Unflushed[] = [];
  #active: Unflushed | undefined;
  #closed = false;

  constructor(context: TabletContext, table: Table, tabletId: number) {
    this.table = table;
    this.tabletId = tabletId;
    this.#context = context;
    const directory = tabletDirectoryOf(context.settings.dataDirectory, table, tabletId);
    this.#fileSet = new FileSet(context.env, context.engine, directory);
  }

  get files(): readonly SSTable[] {
    return this.#closed ? [] : this.#fileSet.files;
  }

  get memtableBytes(): number {
    return this.#unflushed.reduce((sum, { memtable }) => sum + memtable.bytes, 0);
  }

  /** The oldest segment of the commit log that this tablet still needs. */
  get firstUnflushedSegment(): number {
    return this.#unflushed[0]?.firstSegment ?? Infinity;
  }

  async load(): Promise<void> {
    await this.#fileSet.load();
    this.#listSources();
  }

  hasFlushed({ logId, sequence }: LogPosition): boolean {
    const { flushedThrough } = this.#fileSet;
    return flushedThrough?.logId === logId && flushedThrough.sequence >= sequence;
  }

  apply(mutation: Mutation, log: LogCursor): void {
    const active = this.#active ?? this.#activate(log);
    active.lastSequence = log.sequence;
    this.#context.memtableBytes += active.memtable.apply(mutation);
    if (this.watchers.size === 0) return;
    const tokenLow = tokenLowAt(mutation, mutationKeyOffset);
    for (const watcher of this.watchers) watcher.disturbed ||= watcher.tokenLow === tokenLow;
  }

  /** Writes out all that was applied before the flush gets its turn. After a failure the memtables stay. */
  flush(shares: () => number): Promise<void> {
    return this.#flushes.run(async () => {
      const flushing = [...this.#unflushed];
      const newest = flushing.at(-1);
      if (!newest || this.#closed) return;
      this.#active = undefined;
      await this.#fileSet.replace({
        job: { ...this.#job(shares), sources: flushing.map(({ memtable }) => memtable), purge: undefined },
        replaces: [],
        flushedThrough: { logId: newest.logId, sequence: newest.lastSequence },
        committed: () => this.#release(flushing.length),
      });
    });
  }

  /** Merges the files that `choose` picks, once the compaction gets its turn. */
  compact(choose: (files: readonly SSTable[]) => readonly SSTable[], shares: () => number): Promise<void> {
    return this.#compactions.run(async () => {
      const chosen = choose(this.files);
      if (chosen.length === 0) return;
      // Whatever else could deliver a covered cell is in a memtable or another file: the log replays nothing flushed.
      const others = this.sources.filter((source) => !chosen.includes(source as SSTable));
      const purge = {
        nowSeconds: Math.floor(this.#context.env.clock.nowMs() / 1000),
        oldestElsewhere: others.reduce((least, { oldestTimestamp: own }) => (own < least ? own : least), maxTimestamp),
      };
      await this.#fileSet.replace({
        job: { ...this.#job(shares), sources: chosen, purge },
        replaces: chosen,
        flushedThrough: undefined,
        committed: () => this.#listSources(),
      });
    });
  }

  /** Gives up any flush or compaction, and forgets what is not flushed. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#listSources();
    await this.#flushes.run(async () => this.#release(this.#unflushed.length));
    await this.#compactions.run(() => this.#fileSet.close());
  }

  async destroy(): Promise<void> {
    await this.close();
    await this.#fileSet.remove();
  }

  statistics(): TabletStatistics {
    return {
      storageId: this.table.storageId,
      tabletId: this.tabletId,
      fileCount: this.files.length,
      diskBytes: this.files.reduce((sum, file) => sum + file.bytes, 0),
      memtableBytes: this.memtableBytes,
      partitionCount: this.files.reduce((sum, file) => sum + file.summary.partitionCount, 0),
    };
  }

  #activate({ logId, segment }: LogCursor): Unflushed {
    this.#active = { memtable: new Memtable(this.#context.engine), logId, firstSegment: segment, lastSequence: 0 };
    this.#unflushed.push(this.#active);
    this.#listSources();
    return this.#active;
  }

  #job(shares: () => number) {
    return {
      table: this.table,
      blockBytes: this.#context.settings.blockBytes,
      shares: () => (this.#closed ? 0 : shares()),
    };
  }

  #release(count: number): void {
    for (const { memtable } of this.#unflushed.splice(0, count)) {
      this.#context.memtableBytes -= memtable.bytes;
      memtable.dispose();
    }
    this.#listSources();
  }

  #listSources(): void {
    this.sources = this.#closed ? [] : [...this.#unflushed.map(({ memtable }) => memtable), ...this.files];
  }
}
