/**
 * Answers the engine's calls for blocks. One that the operating system has cached is read straight into the engine's
 * memory; a cold one stalls the run, and is fetched off the shard before the run is tried again.
 */
import { readLittleUint32 } from "../../model/byte-span.ts";
import { assert, corruption } from "../../model/errors.ts";
import type { File } from "../../platform/env.ts";
import type { Address, EngineExports } from "./exports.ts";
import type { Heap } from "./heap.ts";

export interface BlockFile {
  readonly path: string;
  readonly file: Pick<File, "read" | "readCached">;
  /** For the blocks that the engine cannot decompress itself. */
  decompress(source: Uint8Array, target: Uint8Array): boolean;
}

interface Wanted {
  readonly fileId: number;
  readonly offset: number;
  readonly length: number;
}

/**
 * The cold blocks that one task has fetched since it last moved. Holding them itself, it cannot be starved by
 * eviction, however small the caches.
 */
export type HeldBlocks = Map<string, Uint8Array>;

export class BlockLoader {
  /** Of the task whose run this is, if it has had to wait. */
  held: HeldBlocks | undefined;
  readonly #wasm: EngineExports;
  readonly #heap: Heap;
  readonly #files = new Map<number, BlockFile>();
  #nextFileId = 1;
  #wanted: Wanted | undefined;

  constructor(wasm: EngineExports, heap: Heap) {
    this.#wasm = wasm;
    this.#heap = heap;
  }

  /** Ids are never reused, so the blocks of a closed file can simply age out of the cache. */
  register(file: BlockFile): number {
    this.#files.set(this.#nextFileId, file);
    return this.#nextFileId++;
  }

  unregister(fileId: number): void {
    this.#files.delete(fileId);
  }

  load(fileId: number, offset: number, length: number): Address {
    const { file, path } = this.#fileOf(fileId);
    const { bytes } = this.#heap;
    const target = this.#wasm.reserveStoredBlock(length);
    const held = this.held?.get(`${fileId}:${offset}`);
    if (held) bytes.set(held, target);
    else if (!file.readCached(bytes, target, length, offset)) {
      this.#wanted = { fileId, offset, length };
      return 0;
    }
    const checksumAt = target + length - 4;
    if (Bun.hash.crc32(bytes.subarray(target, checksumAt)) === readLittleUint32(bytes, checksumAt)) return target;
    throw corruption(`${path} is damaged: the block at offset ${offset} fails its checksum`);
  }

  decompress(fileId: number, source: Uint8Array, target: Uint8Array): boolean {
    return this.#fileOf(fileId).decompress(source, target);
  }

  /** Fetches the block that stalled the last run. Call it before any other run starts. */
  async fetchWanted(held: HeldBlocks): Promise<void> {
    assert(this.#wanted, "a run stalls only for a block");
    const { fileId, offset, length } = this.#wanted;
    const { file, path } = this.#fileOf(fileId);
    const block = new Uint8Array(length);
    if ((await file.read(block, offset)) < length) throw corruption(`${path} is damaged: it ends inside a block`);
    held.set(`${fileId}:${offset}`, block);
  }

  #fileOf(fileId: number): BlockFile {
    const file = this.#files.get(fileId);
    assert(file, "a run reads only open files");
    return file;
  }
}
