/** Merges memtables or files into new SSTables, in slices short enough that requests hardly notice. */

import { isFailure } from "../../model/errors.ts";
import type { ColumnChange } from "../../model/schema/dropped-cells.ts";
import { noTimestamp } from "../../model/timestamp.ts";
import type { StorageContext } from "../context.ts";
import type { HeldBlocks } from "../engine/block-loader.ts";
import type { MergeSource } from "../engine/engine.ts";
import { type Address, type Status, statuses } from "../engine/exports.ts";
import { type FileJob, FileWriter } from "./file-writer.ts";
import { SSTable } from "./sstable.ts";

/** A slice is a number of runs, and the clock is read between them: codecs differ a hundredfold in speed. */
const runWorkBytes = 32 << 10;
const sliceMsPerShare = 0.4;
const maxRunsPerShare = 32;

export interface RewriteJob extends FileJob {
  readonly sources: readonly MergeSource[];
  /** Without it, every tombstone and expired cell is kept. */
  readonly purge?: Purge;
  readonly columnChanges?: readonly ColumnChange[];
  /** For a single source: leave out its damaged blocks, in place of failing. */
  readonly salvage?: boolean;
  /** Asked before each slice: how many times the basic slice it may take, or 0 to give the job up. */
  shares(): number;
}

export interface Purge {
  readonly nowSeconds: number;
  /** Tombstones made before this time may go. */
  readonly graceEndSeconds: number;
  /** The tablet's data outside the merge, whose older cells still need their tombstones. */
  readonly oldestInMemtables: bigint;
  readonly otherFiles: readonly SSTable[];
}

export interface RewriteOutcome {
  /** Synced, but for their names. */
  readonly paths: readonly string[];
  /** The greatest timestamp of a tombstone that was dropped. */
  readonly newestPurged: bigint;
}

/** Undefined if the job was given up. The caller removes every file that it named and the outcome does not. */
export async function rewrite(
  context: StorageContext,
  job: RewriteJob,
  nextPath: () => string,
): Promise<RewriteOutcome | undefined> {
  const { wasm } = context.engine;
  const merge = new Merge(context, job);
  const paths: string[] = [];
  try {
    for (let status: Status | undefined = statuses.full; status === statuses.full; ) {
      const path = nextPath();
      const writer = await FileWriter.create(context, path, job);
      try {
        status = await merge.fill(writer);
        if (status === undefined) return undefined;
        if (!(await writer.finish())) continue;
      } finally {
        await writer.close();
      }
      const kept = writer.isBetterWithoutDictionary
        ? await copyWithoutDictionary(context, job, path, nextPath)
        : [path];
      if (!kept) return undefined;
      paths.push(...kept);
    }
    return { paths, newestPurged: wasm.newestPurgedInRewrite(merge.address) };
  } finally {
    wasm.destroyRewrite(merge.address);
  }
}

/** What a dictionary saves shows only once the file is written. A file that it does not pay for is small. */
async function copyWithoutDictionary(
  context: StorageContext,
  job: RewriteJob,
  path: string,
  nextPath: () => string,
): Promise<readonly string[] | undefined> {
  const file = await SSTable.open(context, path, { level: 0 });
  const copy = { sources: [file], table: job.table, withoutDictionary: true, shares: () => job.shares() };
  return (await rewrite(context, copy, nextPath).finally(() => file.close()))?.paths;
}

class Merge {
  readonly address: Address;
  readonly #context: StorageContext;
  readonly #job: RewriteJob;
  readonly #held: HeldBlocks = new Map();

  constructor(context: StorageContext, job: RewriteJob) {
    const { wasm } = context.engine;
    const { purge, columnChanges = [] } = job;
    this.#context = context;
    this.#job = job;
    this.address = wasm.createRewrite();
    for (const { storedId, id, upToTimestamp = noTimestamp } of columnChanges) {
      wasm.changeColumnInRewrite(this.address, storedId, id, BigInt(upToTimestamp));
    }
    if (!purge) return;
    wasm.purgeInRewrite(this.address, purge.nowSeconds, purge.graceEndSeconds, purge.oldestInMemtables);
    for (const other of purge.otherFiles) wasm.guardFileInRewrite(this.address, other.descriptor);
  }

  /** Until the sources are done or the file is full; undefined if the job is given up. */
  async fill(writer: FileWriter): Promise<Status | undefined> {
    for (let shares = this.#job.shares(); shares > 0; shares = this.#job.shares()) {
      const status = await this.#context.pacer.run(() => this.#runSlice(writer, shares));
      if (status === statuses.done || status === statuses.full) return status;
      if (writer.hasMuchOutput) await writer.writeOutput();
    }
    return undefined;
  }

  #runSlice(writer: FileWriter, shares: number): Status | Promise<Status> {
    const { clock } = this.#context.env;
    const endMs = clock.monotonicMs() + shares * sliceMsPerShare;
    for (let runs = 1; ; runs++) {
      const status = this.#run(writer);
      if (status === statuses.stalled) return this.#context.engine.blocks.fetchWanted(this.#held).then(() => status);
      if (status !== statuses.paused || runs >= shares * maxRunsPerShare || clock.monotonicMs() >= endMs) return status;
    }
  }

  #run(writer: FileWriter): Status {
    const { engine } = this.#context;
    engine.writerHost = writer;
    engine.beginRun(this.#job.sources, this.#held);
    try {
      const status = engine.wasm.runRewrite(this.address, writer.address, runWorkBytes);
      if (engine.wasm.hasRewriteMoved()) this.#held.clear();
      return status;
    } catch (error) {
      if (!this.#job.salvage || !isFailure(error, "corruption")) throw error;
      return engine.wasm.skipDamagedBlock(this.address) ? statuses.paused : statuses.done;
    }
  }
}
