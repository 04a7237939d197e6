/** An open file. What may wait for the device runs on Bun's thread pool; the rest is a plain system call. */
import { readSync, writeSync } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import type { File } from "../env.ts";
import type { SystemCalls } from "./system-calls.ts";

export class BunFile implements File {
  readonly #handle: FileHandle;
  /** -1 once closed, since the number may by then name another file. */
  #descriptor: number;
  #readCached: SystemCalls["readCached"];

  constructor(handle: FileHandle, systemCalls: SystemCalls) {
    this.#handle = handle;
    this.#descriptor = handle.fd;
    this.#readCached = systemCalls.readCached;
  }

  async size(): Promise<number> {
    return (await this.#handle.stat()).size;
  }

  async read(target: Uint8Array, position: number): Promise<number> {
    let filled = 0;
    while (filled < target.length) {
      const { bytesRead } = await this.#handle.read(target, filled, target.length - filled, position + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return filled;
  }

  readCached(target: Uint8Array, start: number, length: number, position: number): boolean {
    // The kernel is handed a raw address, so nothing else would catch this.
    if (!(start >= 0 && length >= 0 && start + length <= target.length)) {
      throw new RangeError("A read must fit its target");
    }
    if (this.#readCached) {
      const outcome = this.#readCached(this.#descriptor, target, start, length, position);
      if (outcome !== "unsupported") return outcome === "done";
      this.#readCached = undefined;
    }
    try {
      return readSync(this.#descriptor, target, start, length, position) === length;
    } catch {
      // The caller turns to `read`, which reports the failure.
      return false;
    }
  }

  async write(source: Uint8Array, position: number): Promise<void> {
    for (let done = 0; done < source.length; ) {
      done += (await this.#handle.write(source, done, source.length - done, position + done)).bytesWritten;
    }
  }

  writeNow(source: Uint8Array, start: number, length: number, position: number): void {
    for (let done = 0; done < length; ) {
      done += writeSync(this.#descriptor, source, start + done, length - done, position + done);
    }
  }

  sync(): Promise<void> {
    return this.#handle.datasync();
  }

  close(): Promise<void> {
    this.#descriptor = -1;
    return this.#handle.close();
  }
}
