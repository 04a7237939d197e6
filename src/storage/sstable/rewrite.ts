/** Merges memtables or files into one new SSTable, in slices short enough that requests hardly notice. */
import { viewOf } from "../../model/byte-span.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Env, File } from "../../platform/env.ts";
import { nextTurn } from "../../platform/waits.ts";
import type { HeldBlocks } from "../engine/block-loader.ts";
import type { Engine, MergeSource } from "../engine/engine.ts";
import { type Address, statuses } from "../engine/exports.ts";
import { encodeFooter, footerBytes, summaryBytes } from "./footer.ts";

/** About a third of a millisecond of merging. */
const sliceWorkBytes = 256 << 10;
const writeBytes = 256 << 10;
/** Syncing as it goes keeps a large file from queueing so much that the commit log's syncs wait behind it. */
const syncIntervalBytes = 16 << 20;
const maxFilterBitsPerKey = 24;
const codecs = { none: 0, lz4: 1 } as const;

export interface RewriteJob {
  readonly sources: readonly MergeSource[];
  readonly table: Table;
  readonly blockBytes: number;
  /** Without it, every tombstone and expired cell is kept. */
  readonly purge: Purge | undefined;
  /** Asked before each slice: how many times the basic slice it may take, or 0 to give the job up. */
  shares(): number;
}

export interface Purge {
  readonly nowSeconds: number;
  /** The least timestamp of the tablet's live data that is not among the sources. */
  readonly oldestElsewhere: bigint;
}

/** With `empty` and `abandoned`, as after a failure, the caller removes the file. */
export type RewriteOutcome = "written" | "empty" | "abandoned";

export async function rewriteInto(env: Env, engine: Engine, path: string, job: RewriteJob): Promise<RewriteOutcome> {
  const file = await env.disk.open(path, "create");
  let rewrite: Rewrite | undefined;
  try {
    rewrite = new Rewrite(env, engine, file, job);
    return await rewrite.run();
  } finally {
    rewrite?.dispose();
    await file.close();
  }
}

class Rewrite {
  readonly #env: Env;
  readonly #engine: Engine;
  readonly #file: File;
  readonly #job: RewriteJob;
  readonly #address: Address;
  readonly #output: Address;
  #written = 0;
  #synced = 0;

  constructor(env: Env, engine: Engine, file: File, job: RewriteJob) {
    this.#env = env;
    this.#engine = engine;
    this.#file = file;
    this.#job = job;
    this.#address = configure(engine, job);
    this.#output = engine.wasm.rewriteOutput(this.#address);
  }

  async run(): Promise<RewriteOutcome> {
    const engine = this.#engine;
    const held: HeldBlocks = new Map();
    for (let shares = this.#job.shares(); shares > 0; shares = this.#job.shares()) {
      engine.beginRun(this.#job.sources, held);
      const status = engine.wasm.runRewrite(this.#address, shares * sliceWorkBytes);
      if (status === statuses.done) return this.#finish();
      if (engine.wasm.hasRewriteMoved()) held.clear();
      await (status === statuses.stalled ? engine.blocks.fetchWanted(held) : nextTurn(this.#env.clock));
      if (engine.heap.spanOf(this.#output).length >= writeBytes) await this.#writeOutput();
    }
    return "abandoned";
  }

  dispose(): void {
    this.#engine.wasm.destroyRewrite(this.#address);
  }

  async #finish(): Promise<RewriteOutcome> {
    if (!this.#engine.wasm.finishRewrite(this.#address)) return "empty";
    const output = viewOf(this.#engine.heap.spanOf(this.#output));
    const tail = new Uint8Array(output.length - summaryBytes + footerBytes);
    tail.set(output);
    tail.set(encodeFooter(output.subarray(-summaryBytes)), output.length - summaryBytes);
    await this.#file.write(tail, this.#written);
    await this.#file.sync();
    return "written";
  }

  async #writeOutput(): Promise<void> {
    const output = this.#engine.heap.spanOf(this.#output);
    await this.#file.write(viewOf(output), this.#written);
    this.#engine.heap.setLength(this.#output, 0);
    this.#written += output.length;
    if (this.#written - this.#synced < syncIntervalBytes) return;
    await this.#file.sync();
    this.#synced = this.#written;
  }
}

function configure({ wasm }: Engine, { table, blockBytes, purge }: RewriteJob): Address {
  const { compression, bloom_filter_fp_chance, gc_grace_seconds } = table.options;
  const codec = compression.sstable_compression ? codecs.lz4 : codecs.none;
  const rewrite = wasm.createRewrite(blockBytes, filterBitsPerKey(bloom_filter_fp_chance), codec);
  if (!purge) return rewrite;
  wasm.purgeInRewrite(
    rewrite,
    purge.nowSeconds,
    Math.max(0, purge.nowSeconds - gc_grace_seconds),
    purge.oldestElsewhere,
  );
  for (const column of table.definition.droppedColumns) wasm.dropColumnInRewrite(rewrite, column.id);
  return rewrite;
}

/** The classic size, and one bit more for keeping a key's bits in one cache line. */
function filterBitsPerKey(falsePositiveChance: number): number {
  return Math.min(maxFilterBitsPerKey, Math.ceil(-Math.log(falsePositiveChance) / Math.LN2 ** 2) + 1);
}
