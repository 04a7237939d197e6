/** Puts batches into segments, syncs them, and keeps the next segment ready so that no write waits for a file. */
import { messageOf } from "../../model/errors.ts";
import type { Env } from "../../platform/env.ts";
import { sleep } from "../../platform/waits.ts";
import type { SegmentOffset } from "./format.ts";
import type { PendingBatch } from "./pending-batch.ts";
import type { Segment, SegmentFiles } from "./segment-files.ts";

const retryDelayMs = 1000;
/** Offsets have 32 bits. A segment outgrows its capacity only while no next one can be made. */
const maxSegmentBytes = 2 ** 31;

export class LogWriter {
  readonly #env: Env;
  readonly #files: SegmentFiles;
  #current: Segment;
  #offset = 0;
  #synced: SegmentOffset;
  #next: Segment | undefined;
  #preparing: Promise<void> | undefined;
  /** Sealed, and open until they have been synced. */
  readonly #sealed: Segment[] = [];
  /** The segments before the current one that are still needed, oldest first. */
  readonly #kept: { readonly number: number; readonly bytes: number }[] = [];

  constructor(env: Env, files: SegmentFiles, first: Segment) {
    this.#env = env;
    this.#files = files;
    this.#current = first;
    this.#synced = { segment: first.number, offset: 0 };
  }

  get segment(): number {
    return this.#current.number;
  }

  get hasSealedSegments(): boolean {
    return this.#sealed.length > 0;
  }

  /** The oldest segment that may be kept if the log is to stay within this size. */
  oldestSegmentWithin(totalBytes: number): number {
    let room = totalBytes - this.#current.capacity;
    const excess = this.#kept.findLast(({ bytes }) => {
      room -= bytes;
      return room < 0;
    });
    return excess ? excess.number + 1 : 0;
  }

  write(batch: PendingBatch, lastSequence: number): void {
    if (this.#offset > maxSegmentBytes) throw new Error("no new segment could be made");
    this.#offset = batch.writeTo(this.#current, this.#offset, this.#synced, lastSequence);
    if (this.#offset * 2 < this.#current.capacity) return;
    if (!this.#next) this.#preparing ??= this.#prepareNext();
    // The last sixteenth is left so that the batch which fills a segment seldom has to extend its file.
    else if (this.#offset * 16 >= this.#current.capacity * 15) this.#switchTo(this.#next, batch, lastSequence);
  }

  /** Makes all that was written before the call durable. Calls must not overlap. */
  async sync(): Promise<void> {
    const target = { segment: this.#current.number, offset: this.#offset };
    const sealed = [...this.#sealed];
    await Promise.all([...sealed, this.#current].map(({ file }) => file.sync()));
    this.#synced = target;
    for (const segment of sealed) {
      await segment.file.close();
      this.#sealed.shift();
    }
  }

  releaseBefore(segment: number): void {
    const limit = Math.min(segment, this.#sealed[0]?.number ?? Infinity);
    const released = this.#kept.splice(0, this.#kept.findLastIndex(({ number }) => number < limit) + 1);
    for (const { number } of released) {
      this.#files.release(number).catch((error) => this.#warn(`Cannot remove a flushed segment: ${messageOf(error)}`));
    }
  }

  async close(): Promise<void> {
    await this.#preparing;
    await Promise.all([...this.#sealed, this.#current, this.#next].map((segment) => segment?.file.close()));
  }

  /** The batch is empty by now, and so serves as the seal. */
  #switchTo(next: Segment, batch: PendingBatch, lastSequence: number): void {
    const bytes = batch.writeTo(this.#current, this.#offset, this.#synced, lastSequence);
    this.#sealed.push(this.#current);
    this.#kept.push({ number: this.#current.number, bytes });
    this.#current = next;
    this.#next = undefined;
    this.#offset = 0;
  }

  async #prepareNext(): Promise<void> {
    try {
      this.#next = await this.#files.prepare(this.#current.number + 1);
    } catch (error) {
      this.#warn(`Cannot make the next segment: ${messageOf(error)}`);
      await sleep(this.#env.clock, retryDelayMs);
    }
    this.#preparing = undefined;
  }

  #warn(message: string): void {
    this.#env.log.warn("commitlog", message);
  }
}
