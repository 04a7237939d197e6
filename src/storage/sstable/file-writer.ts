/** One SSTable being written: takes the blocks that the engine's writer makes, and adds the file's properties. */
import { viewOf } from "../../model/byte-span.ts";
import type { Table } from "../../model/schema/table.ts";
import type { File } from "../../platform/env.ts";
import { type BlockCompressor, type Compression, compressionOf, loadCompressor } from "../compression/compressors.ts";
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

export class FileWriter implements WriterHost {
  readonly address: Address;
  readonly #context: StorageContext;
  readonly #file: File;
  readonly #compression: Compression;
  readonly #compressor: BlockCompressor | undefined;
  readonly #output: Address;
  readonly #summary: BigInt64Array;
  readonly #large: LargeItem[][] = largeKinds.map(() => []);
  #written = 0;
  #synced = 0;
  #checksum = 0;

  /** The file ends at the first token after it has reached `maxBytes`. */
  static async create(context: StorageContext, path: string, table: Table, maxBytes: number): Promise<FileWriter> {
    const compression = compressionOf(table.options, context.settings.blockBytes);
    const compressor = await loadCompressor(compression);
    const file = await context.env.disk.open(path, "create");
    const codec = compressor ? codecs.named : compression.compressor ? codecs.lz4 : codecs.none;
    const filterBits = filterBitsPerKey(table.options.bloom_filter_fp_chance);
    const address = context.engine.wasm.createWriter(
      compression.blockBytes,
      filterBits,
      codec,
      Math.min(maxBytes, Number.MAX_SAFE_INTEGER),
    );
    return new FileWriter(context, file, address, compression, compressor);
  }

  private constructor(
    context: StorageContext,
    file: File,
    address: Address,
    compression: Compression,
    compressor: BlockCompressor | undefined,
  ) {
    const { heap } = context.engine;
    const { partitionBytes, partitionRows, rowBytes, cellBytes, collectionElements } = context.settings.largeData;
    this.address = address;
    this.#context = context;
    this.#file = file;
    this.#compression = compression;
    this.#compressor = compressor;
    this.#output = heap.field(address, 0);
    this.#summary = new BigInt64Array(heap.bytes.buffer, heap.field(address, 1), summaryFieldCount);
    this.#summary.set([partitionBytes, partitionRows, rowBytes, cellBytes, collectionElements].map(BigInt));
  }

  get hasMuchOutput(): boolean {
    return this.#context.engine.heap.spanOf(this.#output).length >= writeBytes;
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
    await this.#append(encodeTail(this.#properties()));
    await this.#file.sync();
    return true;
  }

  close(): Promise<void> {
    this.#context.engine.wasm.destroyWriter(this.address);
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
      large: this.#large.flat(),
      writtenAtMs: this.#context.env.clock.nowMs(),
    };
  }
}

/** The classic size, and one bit more for keeping a key's bits in one cache line. */
function filterBitsPerKey(falsePositiveChance: number): number {
  return Math.min(maxFilterBitsPerKey, Math.ceil(-Math.log(falsePositiveChance) / Math.LN2 ** 2) + 1);
}
