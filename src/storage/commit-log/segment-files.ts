/**
 * The files of one log. Syncing overwritten space is much cheaper than syncing appended space, so a segment is filled
 * with zeros before it is used, and one that is no longer needed becomes a later one.
 */
import { join } from "node:path";
import type { Disk, File } from "../../platform/env.ts";
import { saltOf, segmentName } from "./format.ts";

/** Segments start small and double, so that a node which writes little starts at once and stays small. */
const firstSegmentBytes = 256 << 10;
const zeroFillBytes = 256 << 10;

export interface Segment {
  readonly number: number;
  readonly capacity: number;
  readonly salt: number;
  readonly file: File;
}

export class SegmentFiles {
  readonly #disk: Disk;
  readonly #directory: string;
  readonly #logId: string;
  readonly #fullBytes: number;
  /** A released segment of full size. Replay skips all that it holds, so it waits under its old name. */
  #reusable: number | undefined;

  constructor(disk: Disk, directory: string, logId: string, fullBytes: number) {
    this.#disk = disk;
    this.#directory = directory;
    this.#logId = logId;
    this.#fullBytes = fullBytes;
  }

  /** The segment's name is durable before anything is written to it. */
  async prepare(number: number): Promise<Segment> {
    const reusable = this.#reusable;
    this.#reusable = undefined;
    if (reusable !== undefined) await this.#disk.rename(this.#pathOf(reusable), this.#pathOf(number));
    const capacity = this.#capacityOf(number);
    const file = await this.#disk.open(this.#pathOf(number), reusable === undefined ? "create" : "update");
    try {
      if (reusable === undefined) await fillWithZeros(file, capacity);
      await this.#disk.syncDirectory(this.#directory);
    } catch (error) {
      await file.close();
      // Half filled, it would hold the last of the space, which a flush needs to free the other segments.
      await this.#disk.remove(this.#pathOf(number));
      throw error;
    }
    return { number, capacity, file, salt: saltOf({ logId: this.#logId, segment: number }) };
  }

  /** Of a closed segment whose records are all flushed. */
  async release(number: number): Promise<void> {
    if (this.#reusable === undefined && this.#capacityOf(number) === this.#fullBytes) this.#reusable = number;
    else await this.#disk.remove(this.#pathOf(number));
  }

  async removeAll(): Promise<void> {
    const names = (await this.#disk.list(this.#directory)).filter((name) => name.includes(this.#logId));
    await Promise.all(names.map((name) => this.#disk.remove(join(this.#directory, name))));
  }

  #capacityOf(number: number): number {
    return Math.min(firstSegmentBytes * 2 ** (number - 1), this.#fullBytes);
  }

  #pathOf(segment: number): string {
    return join(this.#directory, segmentName({ logId: this.#logId, segment }));
  }
}

async function fillWithZeros(file: File, length: number): Promise<void> {
  const zeros = new Uint8Array(Math.min(zeroFillBytes, length));
  for (let at = 0; at < length; at += zeros.length) await file.write(zeros.subarray(0, length - at), at);
  await file.sync();
}
