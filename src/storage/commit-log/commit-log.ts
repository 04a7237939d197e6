/**
 * One shard's commit log, with group commit: the records of one turn of the event loop go out in one write, and all
 * that arrive during a sync share the next one. After a failed write or sync nothing can be said of what the file
 * holds, so the log takes no more records. A write that only found the disk full is tried again until it fits.
 */
import type { Completion } from "../../model/completion.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { type DatabaseError, messageOf, storageError } from "../../model/errors.ts";
import type { Env, Timer } from "../../platform/env.ts";
import { isDiskFull } from "../../platform/system-error.ts";
import type { StorageSettings } from "../settings.ts";
import { LogWriter } from "./log-writer.ts";
import { PendingBatch } from "./pending-batch.ts";
import { SegmentFiles } from "./segment-files.ts";

const fullDiskRetryMs = 250;
const attestDelayMs = 100;

export class CommitLog {
  readonly logId: string;
  /** Of the last record appended. */
  sequence = 0;
  /** Why writes are refused: for good, or until the disk has room again. */
  failure: DatabaseError | undefined;
  /** Runs when a segment has been filled and synced. */
  onSegmentClosed = () => {};
  readonly #env: Env;
  readonly #syncPeriodMs: number;
  readonly #syncsEveryWrite: boolean;
  readonly #files: SegmentFiles;
  readonly #writer: LogWriter;
  readonly #batch = new PendingBatch();
  #awaitingWrite: Completion<void>[] = [];
  #awaitingSync: Completion<void>[] = [];
  #isCommitScheduled = false;
  #isSyncDue = false;
  #syncing: Promise<void> | undefined;
  #syncTimer: Timer | undefined;
  #attestTimer: Timer | undefined;
  #fullDiskRetry: Timer | undefined;

  static async create(env: Env, settings: StorageSettings): Promise<CommitLog> {
    const id = Buffer.alloc(8);
    env.random.fill(id);
    const logId = id.toString("hex");
    const files = new SegmentFiles(env.disk, settings.commitLogDirectory, logId, settings.commitLogSegmentBytes);
    return new CommitLog(env, settings, logId, files, new LogWriter(env, files, await files.prepare(1)));
  }

  private constructor(env: Env, settings: StorageSettings, logId: string, files: SegmentFiles, writer: LogWriter) {
    this.logId = logId;
    this.#env = env;
    this.#syncPeriodMs = settings.commitLogSyncPeriodMs;
    this.#syncsEveryWrite = settings.commitLogSync === "batch";
    this.#files = files;
    this.#writer = writer;
  }

  /** No record appended from now on lands in an earlier one. */
  get segment(): number {
    return this.#writer.segment;
  }

  append(mutation: Mutation): void {
    this.#batch.add(mutation);
    this.sequence++;
  }

  /** Completes when all that has been appended is as durable as the mode promises, or with `sync` synced anyway. */
  whenDurable(sync: boolean, done: Completion<void>): void {
    (sync || this.#syncsEveryWrite ? this.#awaitingSync : this.#awaitingWrite).push(done);
    this.#scheduleCommit();
  }

  oldestSegmentWithin(totalBytes: number): number {
    return this.#writer.oldestSegmentWithin(totalBytes);
  }

  releaseBefore(segment: number): void {
    this.#writer.releaseBefore(segment);
  }

  /** Answers the writes still waiting, and closes the files. Nothing may be appended after this. */
  async close(): Promise<void> {
    this.#isSyncDue = true;
    this.#commit();
    while (this.#syncing !== undefined) await this.#syncing;
    this.#syncTimer?.cancel();
    this.#attestTimer?.cancel();
    this.#fullDiskRetry?.cancel();
    await this.#writer.close();
  }

  /** Of a closed log whose records are all flushed. */
  remove(): Promise<void> {
    return this.#files.removeAll();
  }

  #scheduleCommit(): void {
    if (this.#isCommitScheduled) return;
    this.#isCommitScheduled = true;
    this.#env.clock.defer(() => {
      this.#isCommitScheduled = false;
      this.#commit();
    });
  }

  #commit(): void {
    // Records that wait for a sync gain nothing from being written before it can start.
    if (this.#syncing && this.#awaitingWrite.length === 0) return;
    const written = this.#awaitingWrite;
    this.#awaitingWrite = [];
    this.#writeBatch();
    const wantsSync = this.#awaitingSync.length > 0 || this.#isSyncDue || this.#writer.hasSealedSegments;
    if (this.failure) this.#settle(this.#awaitingSync.splice(0));
    else if (wantsSync) this.#syncing ??= this.#sync();
    this.#settle(written);
  }

  #writeBatch(): void {
    if (this.#batch.recordBytes === 0 || this.failure) return;
    this.#writeNow();
    if (!this.#syncsEveryWrite) this.#syncTimer ??= this.#env.clock.after(this.#syncPeriodMs, () => this.#syncOnTime());
  }

  #writeNow(): void {
    try {
      this.#writer.write(this.#batch, this.sequence);
    } catch (error) {
      if (isDiskFull(error)) this.#awaitSpace();
      else this.#fail(error);
    }
  }

  /** Damage to the last batch would pass for a torn tail, so a log that falls quiet says that it was synced. */
  #attest(): void {
    this.#attestTimer = undefined;
    if (this.failure || this.#syncing || this.#batch.recordBytes > 0) return;
    this.#batch.addEmptyRecord();
    this.#writeNow();
  }

  /** The batch stays pending, for its records are in the memtables already. */
  #awaitSpace(): void {
    if (!this.#fullDiskRetry)
      this.#env.log.error("commitlog", "The disk is full: writes are refused until it has room");
    this.failure = storageError("The disk is full");
    this.#fullDiskRetry = this.#env.clock.after(fullDiskRetryMs, () => {
      this.failure = undefined;
      this.#writeBatch();
      if (this.failure) return;
      this.#fullDiskRetry = undefined;
      this.#env.log.info("commitlog", "The disk has room again");
      this.#syncOnTime();
    });
  }

  #syncOnTime(): void {
    this.#syncTimer?.cancel();
    this.#syncTimer = undefined;
    this.#isSyncDue = true;
    this.#commit();
  }

  async #sync(): Promise<void> {
    const waiting = this.#awaitingSync;
    const closesSegment = this.#writer.hasSealedSegments;
    this.#awaitingSync = [];
    this.#isSyncDue = false;
    await this.#writer.sync().catch((error) => this.#fail(error));
    this.#syncing = undefined;
    this.#attestTimer ??= this.#env.clock.after(attestDelayMs, () => this.#attest());
    // The next sync starts first, so that the disk works while these answers go out.
    this.#commit();
    this.#settle(waiting);
    if (closesSegment && !this.failure) this.onSegmentClosed();
  }

  #settle(waiting: readonly Completion<void>[]): void {
    const { failure } = this;
    for (const done of waiting) {
      if (failure) done.fail(failure);
      else done.succeed();
    }
  }

  #fail(error: unknown): void {
    this.#fullDiskRetry?.cancel();
    this.failure = storageError(`The commit log failed, and takes no writes until a restart: ${messageOf(error)}`);
    this.#env.log.error("commitlog", this.failure.message);
  }
}
