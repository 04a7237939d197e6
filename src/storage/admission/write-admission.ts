/**
 * Slows writes down as the memtables near their budget. From the threshold on they queue, and each tick admits a fixed
 * share of the room that is left, so their rate falls smoothly to that of flushing instead of hitting a wall.
 */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import type { Completion } from "../../model/completion.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { noAnswer, overloaded } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Timer } from "../../platform/env.ts";
import type { StorageContext } from "../context.ts";

export const maxQueuedWrites = 32_768;
/** Of the shard's memory, what the queue may hold; with a floor, for it to take a burst however little that is. */
const queueShare = 0.125;
const leastQueueBytes = 4 << 20;
const thresholdShare = 0.85;
const tickMs = 1;
const roomSharePerTick = 1 / 128;

export interface QueuedWrite {
  readonly table: Table;
  readonly tabletId: number;
  readonly mutation: Mutation;
  readonly sync: boolean;
  readonly deadlineMs: number;
  readonly done: Completion<void>;
}

export class WriteAdmission {
  readonly #context: StorageContext;
  readonly #admit: (write: QueuedWrite) => void;
  readonly #thresholdBytes: number;
  readonly #maxBytes: number;
  readonly #writes: QueuedWrite[] = [];
  #bytes = 0;
  #tick: Timer | undefined;

  constructor(context: StorageContext, admit: (write: QueuedWrite) => void) {
    this.#context = context;
    this.#admit = admit;
    this.#thresholdBytes = context.engine.memtableBudgetBytes * thresholdShare;
    this.#maxBytes = Math.max(leastQueueBytes, context.settings.memoryBytes * queueShare);
  }

  get isOpen(): boolean {
    return this.#context.memtableBytes < this.#thresholdBytes && this.#writes.length === 0;
  }

  /** Copies the mutation. */
  enqueue(write: QueuedWrite): void {
    if (this.#writes.length >= maxQueuedWrites || this.#bytes >= this.#maxBytes) {
      throw overloaded("Too many writes are waiting for memtables to be flushed");
    }
    this.#writes.push({ ...write, mutation: spanOf(copyOf(write.mutation)) });
    this.#bytes += write.mutation.length;
    this.#scheduleTick();
  }

  failAll(error: unknown): void {
    this.#tick?.cancel();
    this.#tick = undefined;
    while (this.#writes.length > 0) this.#take().done.fail(error);
  }

  #scheduleTick(): void {
    this.#tick ??= this.#context.env.clock.after(tickMs, () => {
      this.#tick = undefined;
      this.#admitSome();
      if (this.#writes.length > 0) this.#scheduleTick();
    });
  }

  #admitSome(): void {
    const context = this.#context;
    const nowMs = context.env.clock.monotonicMs();
    let allowance = (context.engine.memtableBudgetBytes - context.memtableBytes) * roomSharePerTick;
    for (let next = this.#writes[0]; next; next = this.#writes[0]) {
      if (next.deadlineMs < nowMs) this.#take().done.fail(noAnswer("the write waited too long for memory"));
      else if (allowance > 0 || context.memtableBytes < this.#thresholdBytes) {
        allowance -= next.mutation.length;
        this.#admit(this.#take());
      } else return;
    }
  }

  #take(): QueuedWrite {
    const write = this.#writes.shift() as QueuedWrite;
    this.#bytes -= write.mutation.length;
    return write;
  }
}
