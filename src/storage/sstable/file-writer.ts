/** One SSTable being written: takes the blocks that the engine's writer makes, and adds its dictionary and properties. */
import { viewOf } from "../../model/byte-span.ts";
import type { Table } from "../../model/schema/table.ts";
import type { File } from "../../platform/env.ts";
import type { BlockCompressor } from "../compression/block-compressor.ts";
import { type Compression, loadCompressor } from "../compression/compressors.ts";
import { DictionaryUse } from "../compression/dictionary-use.ts";
import type { StorageContext } from "../context.ts";
import type { WriterHost } from "../engine/engine.ts";
import type { Address } from "../engine/exports.ts";
import { encodeTail, type LargeItem, type Properties } from "./properties.ts";

const writeBytes = 256 << 10;
/** Syncing as it goes keeps a large file from queueing so much that the commit log's syncs wait behind it. */
const syncIntervalBytes = 16 << 20;
const maxFilterBitsPerKey = 24;
/** Of each kind, a file records only the largest. */
const maxLargeItems = 16;

/** As in `wasm/sstable/envelope.ts` and `summary.ts`. */
const codecs = { none: 0, lz4: 1, named: 2 } as const;
const largeKinds = ["partition", "row", "cell"] as const;
const thresholdCount = 5;
const summaryFieldCount = 17;

export interface FileJob {
  readonly table: Table;
  /** A file ends at the first token after it has reached this size. Without it there is one file. */
  readonly maxFileBytes?: number;
  /** Even if the table has one. */
  readonly withoutDictionary?: boolean;
}

export class FileWriter implements WriterHost {
  readonly address: Address;
  readonly #context: StorageContext;
  readonly #file: File;
  readonly #compression: Compression;
  readonly #dictionaryUse: DictionaryUse | undefined;
  readonly #compressor: Pick<BlockCompressor, "compress"> | undefined;
  readonly #output: Address;
  readonly #summary: BigInt64Array;
  readonly #large: LargeItem[][] = largeKinds.map(() => []);
  #written = 0;
  #synced = 0;
  #checksum = 0;

  static async create(context: StorageContext, path: string, job: FileJob): Promise<FileWriter> {
    const file = await context.env.disk.open(path, "create");
    try {
      return new FileWriter(context, file, job);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  private constructor(context: StorageContext, file: File, { table, maxFileBytes, withoutDictionary }: FileJob) {
    const { heap, wasm } = context.engine;
    const { partitionBytes, partitionRows, rowBytes, cellBytes, collectionElements } = context.settings.largeData;
    const compression = context.dictionaries.compressionOf(table);
    const dictionary = compression.dictionaryId && !withoutDictionary && context.dictionaries.currentOf(table);
    this.#context = context;
    this.#file = file;
    this.#compression = compression;
    this.#dictionaryUse = dictionary ? new DictionaryUse(context, compression, dictionary) : undefined;
    this.#compressor = this.#dictionaryUse ?? loadCompressor(compression);
    const address = wasm.createWriter(
      compression.blockBytes,
      filterBitsPerKey(table.options.bloom_filter_fp_chance),
      this.#compressor ? codecs.named : compression.compressor ? codecs.lz4 : codecs.none,
      Math.min(maxFileBytes ?? Infinity, Number.MAX_SAFE_INTEGER),
    );
    this.address = address;
    this.#output = heap.field(address, 0);
    this.#summary = new BigInt64Array(heap.bytes.buffer, heap.field(address, 1), summaryFieldCount);
    this.#summary.set([partitionBytes, partitionRows, rowBytes, cellBytes, collectionElements].map(BigInt));
  }

  get hasMuchOutput(): boolean {
    return this.#context.engine.heap.spanOf(this.#output).length >= writeBytes;
  }

  /** After `finish`: whether its dictionary takes more room than it saves. Such a file is not synced. */
  get isBetterWithoutDictionary(): boolean {
    return this.#dictionaryUse?.isWorthwhile === false;
  }

  compress(source: Uint8Array, target: Uint8Array): number {
    return this.#compressor?.compress(source, target) ?? 0;
  }

  reportLarge(kind: number, key: Uint8Array, columnId: number, bytes: number, count: number): void {
    const items = this.#large[kind] as LargeItem[];
    items.push({ kind: largeKinds[kind] as LargeItem["kind"], key: key.toBase64(), columnId, bytes, count });
    items.sort((left, right) => right.bytes - left.bytes).splice(maxLargeItems);
  }

  async writeOutput(): Promise<void> {
    const { heap } = this.#context.engine;
    await this.#append(viewOf(heap.spanOf(this.#output)));
    heap.setLength(this.#output, 0);
    if (this.#written - this.#synced < syncIntervalBytes) return;
    await this.#file.sync();
    this.#synced = this.#written;
  }

  /** Makes the file's bytes durable. False if it has no entry, and is of no use. */
  async finish(): Promise<boolean> {
    const { engine } = this.#context;
    engine.writerHost = this;
    if (!engine.wasm.finishWriter(this.address)) return false;
    await this.writeOutput();
    if (this.#dictionaryUse) await this.#append(this.#dictionaryUse.dictionary);
    await this.#append(encodeTail(this.#properties()));
    if (!this.isBetterWithoutDictionary) await this.#file.sync();
    return true;
  }

  close(): Promise<void> {
    this.#context.engine.wasm.destroyWriter(this.address);
    this.#dictionaryUse?.release();
    return this.#file.close();
  }

  async #append(bytes: Uint8Array): Promise<void> {
    this.#checksum = Bun.hash.crc32(bytes, this.#checksum);
    await this.#file.write(bytes, this.#written);
    this.#written += bytes.length;
  }

  #properties(): Properties {
    let field = thresholdCount;
    const next = () => this.#summary[field++];
    return {
      firstToken: String(next()),
      lastToken: String(next()),
      partitionCount: Number(next()),
      entryCount: Number(next()),
      perishableCount: Number(next()),
      oldestTimestamp: String(next()),
      newestTimestamp: String(next()),
      latestExpiry: Number(next()),
      latestDeletion: Number(next()),
      plainBytes: Number(next()),
      rootOffset: Number(next()),
      rootLength: Number(next()),
      contentBytes: this.#written,
      contentChecksum: this.#checksum,
      compression: this.#compression,
      dictionaryBytes: this.#dictionaryUse?.dictionary.length,
      large: this.#large.flat(),
      writtenAtMs: this.#context.env.clock.nowMs(),
    };
  }
}

/** The classic size, and one bit more for keeping a key's bits in one cache line. */
function filterBitsPerKey(falsePositiveChance: number): number {
  return Math.min(maxFilterBitsPerKey, Math.ceil(-Math.log(falsePositiveChance) / Math.LN2 ** 2) + 1);
}
