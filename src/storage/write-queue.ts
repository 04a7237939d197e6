import { copyOf, spanOf } from "../model/byte-span.ts";
import type { Completion } from "../model/completion.ts";
import type { Mutation } from "../model/data/builders.ts";
import { overloaded } from "../model/errors.ts";

const maxQueuedWrites = 32_768;
const maxQueuedBytes = 64 << 20;

export interface QueuedWrite {
  readonly storageId: number;
  readonly tabletId: number;
  readonly mutation: Mutation;
  readonly sync: boolean;
  readonly done: Completion<void>;
}

/** The writes that wait for a flush to free memory. Holding their answers back is what slows the clients down. */
export class WriteQueue {
  readonly #writes: QueuedWrite[] = [];
  #bytes = 0;

  get isEmpty(): boolean {
    return this.#writes.length === 0;
  }

  /** Copies the mutation. */
  add(write: QueuedWrite): void {
    if (this.#writes.length >= maxQueuedWrites || this.#bytes >= maxQueuedBytes) {
      throw overloaded("Too many writes are waiting for memtables to be flushed");
    }
    this.#writes.push({ ...write, mutation: spanOf(copyOf(write.mutation)) });
    this.#bytes += write.mutation.length;
  }

  take(): QueuedWrite | undefined {
    const write = this.#writes.shift();
    this.#bytes -= write?.mutation.length ?? 0;
    return write;
  }

  failAll(error: unknown): void {
    for (let write = this.take(); write; write = this.take()) write.done.fail(error);
  }
}
