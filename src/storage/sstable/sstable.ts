import { basename } from "node:path";
import { corruption } from "../../model/errors.ts";
import type { File } from "../../platform/env.ts";
import type { BlockCompressor, HeldCompressor } from "../compression/block-compressor.ts";
import { loadCompressor } from "../compression/compressors.ts";
import { dictionaryIdOf } from "../compression/dictionaries.ts";
import type { StorageContext } from "../context.ts";
import type { Engine, MergeSource } from "../engine/engine.ts";
import type { Address } from "../engine/exports.ts";
import type { FileRole, ManifestEntry } from "../tablet/manifest.ts";
import { type Properties, readProperties } from "./properties.ts";

const verifyBytes = 256 << 10;

interface Opened {
  readonly path: string;
  readonly role: FileRole;
  readonly file: File;
  readonly bytes: number;
  readonly properties: Properties;
  readonly compressor: (BlockCompressor & Partial<HeldCompressor>) | undefined;
}

/** An open, immutable file. Only its properties stay in memory; index and filter are paged through the block cache. */
export class SSTable implements MergeSource {
  readonly path: string;
  readonly role: FileRole;
  readonly bytes: number;
  readonly properties: Properties;
  /** Of the part that counts. */
  readonly firstToken: bigint;
  readonly lastToken: bigint;
  /** Of its live data. */
  readonly oldestTimestamp: bigint;
  readonly newestTimestamp: bigint;
  /** Valid until `close`. */
  readonly descriptor: Address;
  readonly #engine: Engine;
  readonly #file: File;
  readonly #compressor: Opened["compressor"];
  readonly #id: number;
  readonly #pendingReads = new Set<Promise<number>>();

  static async open({ env, engine, dictionaries }: StorageContext, path: string, role: FileRole): Promise<SSTable> {
    const file = await env.disk.open(path, "read");
    try {
      const bytes = await file.size();
      const properties = await readProperties(file, bytes, path);
      const { compression } = properties;
      const dictionary = await readDictionary(file, properties, path);
      const compressor = dictionary ? dictionaries.acquire(compression, dictionary) : loadCompressor(compression);
      return new SSTable(engine, { path, role, file, bytes, properties, compressor });
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  private constructor(engine: Engine, { path, role, file, bytes, properties, compressor }: Opened) {
    const [first, last] = [BigInt(properties.firstToken), BigInt(properties.lastToken)];
    const [lower = first, upper = last] = role.bounds?.map(BigInt) ?? [];
    this.path = path;
    this.role = role;
    this.bytes = bytes;
    this.properties = properties;
    this.firstToken = lower > first ? lower : first;
    this.lastToken = upper < last ? upper : last;
    this.oldestTimestamp = BigInt(properties.oldestTimestamp);
    this.newestTimestamp = BigInt(properties.newestTimestamp);
    this.#engine = engine;
    this.#file = file;
    this.#compressor = compressor;
    this.#id = engine.blocks.register({
      path,
      file: { readCached: file.readCached.bind(file), read: this.#read.bind(this) },
      decompress: (source, target) => compressor?.decompress(source, target) ?? false,
    });
    const { rootOffset, rootLength } = properties;
    this.descriptor = engine.wasm.describeFile(
      this.#id,
      rootOffset,
      rootLength,
      this.firstToken,
      this.lastToken,
      this.oldestTimestamp,
    );
  }

  get name(): string {
    return basename(this.path);
  }

  get manifestEntry(): ManifestEntry {
    return { ...this.role, name: this.name };
  }

  /** Whether it holds data beyond its bounds. */
  get isShared(): boolean {
    return (
      this.firstToken !== BigInt(this.properties.firstToken) || this.lastToken !== BigInt(this.properties.lastToken)
    );
  }

  addToMerge(): void {
    this.#engine.wasm.addFileSource(this.descriptor);
  }

  /** Reads the whole file past every cache of ours, and throws if any bit of it has changed. */
  async verify(): Promise<void> {
    const { contentBytes, contentChecksum } = this.properties;
    const buffer = new Uint8Array(Math.min(verifyBytes, contentBytes));
    let checksum = 0;
    for (let at = 0; at < contentBytes; at += buffer.length) {
      const piece = buffer.subarray(0, contentBytes - at);
      checksum = Bun.hash.crc32(piece.subarray(0, await this.#read(piece, at)), checksum);
    }
    if (checksum !== contentChecksum) throw corruption(`${this.path} is damaged: its content fails its checksum`);
    await readProperties(this.#file, await this.#file.size(), this.path);
  }

  /** Waits for the fetches in flight, which would otherwise read whichever file takes the descriptor next. */
  async close(): Promise<void> {
    this.#engine.blocks.unregister(this.#id);
    this.#engine.wasm.release(this.descriptor);
    this.#compressor?.release?.();
    await Promise.allSettled(this.#pendingReads);
    await this.#file.close();
  }

  #read(target: Uint8Array, position: number): Promise<number> {
    const read = this.#file.read(target, position);
    this.#pendingReads.add(read);
    return read.finally(() => this.#pendingReads.delete(read));
  }
}

async function readDictionary(file: File, properties: Properties, path: string): Promise<Uint8Array | undefined> {
  const { dictionaryBytes, contentBytes, compression } = properties;
  if (dictionaryBytes === undefined) return undefined;
  const dictionary = new Uint8Array(dictionaryBytes);
  await file.read(dictionary, contentBytes - dictionaryBytes);
  if (dictionaryIdOf(dictionary) === compression.dictionaryId) return dictionary;
  throw corruption(`${path} is damaged: its dictionary fails its checksum`);
}
