/** One tablet's small LSM tree: the memtable that takes writes, those being flushed, and the files. */
import type { Mutation } from "../../model/data/builders.ts";
import { mutationKeyOffset, tokenLowAt } from "../../model/data/mutation.ts";
import { overloaded } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { Semaphore } from "../../platform/semaphore.ts";
import type { LogPosition } from "../commit-log/format.ts";
import type { StorageContext } from "../context.ts";
import type { MergeSource } from "../engine/engine.ts";
import { Memtable } from "../engine/memtable.ts";
import type { SSTable } from "../sstable/sstable.ts";
import type { TabletStatistics } from "../statistics.ts";
import { tabletDirectoryOf } from "./directories.ts";
import { FileSet } from "./file-set.ts";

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
  sources: readonly MergeSource[] = [];
  readonly fileSet: FileSet;
  readonly watchers = new Set<Watcher>();
  readonly #context: StorageContext;
  readonly #flushes = new Semaphore(1);
  readonly #upkeep = new Semaphore(1);
  /** Oldest first. The last one is the active one, if there is one. */
  readonly #unflushed: Unflushed[] = [];
  #active: Unflushed | undefined;
  #closed = false;

  constructor(context: StorageContext, table: Table, tabletId: number) {
    this.table = table;
    this.tabletId = tabletId;
    this.#context = context;
    const directory = tabletDirectoryOf(context.settings.dataDirectory, table, tabletId);
    this.fileSet = new FileSet(context, directory, () => this.#listSources());
  }

  get files(): readonly SSTable[] {
    return this.#closed ? [] : this.fileSet.files;
  }

  get memtableBytes(): number {
    return this.#unflushed.reduce((sum, { memtable }) => sum + memtable.bytes, 0);
  }

  /** The oldest segment of the commit log that this tablet still needs. */
  get firstUnflushedSegment(): number {
    return this.#unflushed[0]?.firstSegment ?? Infinity;
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  get memtables(): Memtable[] {
    return this.#unflushed.map(({ memtable }) => memtable);
  }

  hasFlushed({ logId, sequence }: LogPosition): boolean {
    const { flushedThrough } = this.fileSet;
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
      const flushing = this.memtables;
      const newest = this.#unflushed.at(-1);
      if (!newest || this.#closed) return;
      this.#active = undefined;
      const job = { sources: flushing, table: this.table, shares: () => (this.#closed ? 0 : shares()) };
      const written = await this.fileSet.write(job, { level: 0 });
      if (!written) return;
      await this.fileSet.commit({
        added: written.files,
        removed: [],
        flushedThrough: { logId: newest.logId, sequence: newest.lastSequence },
        committed: () => this.#release(flushing.length),
      });
    });
  }

  /** Runs a task while no other can take files away from the tablet; not at all if the tablet has closed. */
  upkeep<Value>(task: () => Promise<Value>): Promise<Value | undefined> {
    return this.#upkeep.run(async () => (this.#closed ? undefined : task()));
  }

  /** The data is still there, so a read that is waiting must fail, and not take its part for the whole. */
  close(): Promise<void> {
    return this.#shut([refusalOf(overloaded("The tablet was closed while it was being read"))]);
  }

  /** For data that was dropped or truncated. */
  async destroy(): Promise<void> {
    await this.#shut([]);
    await this.fileSet.remove();
  }

  statistics(): TabletStatistics {
    return {
      storageId: this.table.storageId,
      tabletId: this.tabletId,
      fileCount: this.files.length,
      diskBytes: this.files.reduce((sum, file) => sum + file.bytes, 0),
      memtableBytes: this.memtableBytes,
    };
  }

  /** Gives up any flush or compaction, and forgets what is not flushed. */
  async #shut(lastSources: readonly MergeSource[]): Promise<void> {
    this.#closed = true;
    this.sources = lastSources;
    await this.#flushes.run(async () => this.#release(this.#unflushed.length));
    await this.#upkeep.run(() => this.fileSet.close());
  }

  #activate({ logId, segment }: LogCursor): Unflushed {
    this.#active = { memtable: new Memtable(this.#context.engine), logId, firstSegment: segment, lastSequence: 0 };
    this.#unflushed.push(this.#active);
    this.#listSources();
    return this.#active;
  }

  #release(count: number): void {
    for (const { memtable } of this.#unflushed.splice(0, count)) {
      this.#context.memtableBytes -= memtable.bytes;
      memtable.dispose();
    }
    this.#listSources();
  }

  #listSources(): void {
    if (this.#closed) return;
    // Without one of its files a tablet might show rows that were deleted, so it shows none.
    const refusals = this.fileSet.unreadable.map(({ error }) => refusalOf(error));
    this.sources = [...this.memtables, ...this.files, ...refusals];
  }
}

function refusalOf(error: Error): MergeSource {
  return {
    addToMerge() {
      throw error;
    },
  };
}
