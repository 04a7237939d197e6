import { basename } from "node:path";
import { corruption } from "../../model/errors.ts";
import type { Disk, File } from "../../platform/env.ts";
import type { Engine, MergeSource } from "../engine/engine.ts";
import { decodeFooter, footerBytes, type Summary } from "./footer.ts";

/** An open, immutable file. Only its footer stays in memory; index and filter are paged through the block cache. */
export class SSTable implements MergeSource {
  readonly path: string;
  readonly bytes: number;
  readonly summary: Summary;
  readonly #engine: Engine;
  readonly #file: File;
  readonly #id: number;
  readonly #pendingReads = new Set<Promise<number>>();

  static async open(disk: Disk, engine: Engine, path: string): Promise<SSTable> {
    const file = await disk.open(path, "read");
    try {
      const bytes = await file.size();
      if (bytes < footerBytes) throw corruption(`${path} is damaged: it is too short`);
      const footer = Buffer.alloc(footerBytes);
      await file.read(footer, bytes - footerBytes);
      return new SSTable(engine, path, file, bytes, decodeFooter(footer, path));
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  private constructor(engine: Engine, path: string, file: File, bytes: number, summary: Summary) {
    this.path = path;
    this.bytes = bytes;
    this.summary = summary;
    this.#engine = engine;
    this.#file = file;
    const reads = { readCached: file.readCached.bind(file), read: this.#read.bind(this) };
    this.#id = engine.blocks.register({ path, file: reads });
  }

  get name(): string {
    return basename(this.path);
  }

  get oldestTimestamp(): bigint {
    return this.summary.oldestTimestamp;
  }

  addToMerge(): void {
    this.#engine.wasm.addFileSource(this.#id, this.summary.rootOffset, this.summary.rootLength);
  }

  /** Waits for the fetches in flight, which would otherwise read whichever file takes the descriptor next. */
  async close(): Promise<void> {
    this.#engine.blocks.unregister(this.#id);
    await Promise.allSettled(this.#pendingReads);
    await this.#file.close();
  }

  #read(target: Uint8Array, position: number): Promise<number> {
    const read = this.#file.read(target, position);
    this.#pendingReads.add(read);
    return read.finally(() => this.#pendingReads.delete(read));
  }
}
