/**
 * Bounds the reads that wait for the disk, by count and by the memory they hold. A read that finishes in one run
 * holds nothing afterwards, and a client between two pages only its position, so neither needs a permit.
 */
import { noAnswer, overloaded } from "../../model/errors.ts";
import type { Clock, Timer } from "../../platform/env.ts";

export const maxActiveReads = 128;
export const maxQueuedReads = 8192;

export interface ReadPermit {
  /** Says what the read holds as it pauses. On false it is evicted: it must drop all that, release and queue again. */
  hold(bytes: number): boolean;
  release(): void;
}

interface Queued {
  readonly bytes: number;
  readonly timer: Timer;
  readonly admit: (permit: ReadPermit) => void;
}

export class ReadAdmission {
  readonly #clock: Clock;
  readonly #maxBytes: number;
  /** With the bytes of each, oldest first. */
  readonly #active = new Map<ReadPermit, number>();
  readonly #queue = new Set<Queued>();
  #bytes = 0;

  constructor(clock: Clock, maxBytes: number) {
    this.#clock = clock;
    this.#maxBytes = maxBytes;
  }

  tryAcquire(): ReadPermit | undefined {
    return this.#queue.size === 0 && this.#hasRoomFor(0) ? this.#grant(0) : undefined;
  }

  /** Waits until so many bytes are free, or the read would be alone. */
  acquire(bytes: number, deadlineMs: number): Promise<ReadPermit> {
    return new Promise((admit, refuse) => {
      if (this.#queue.size >= maxQueuedReads) throw overloaded("Too many reads are waiting for the disk");
      const timer = this.#clock.after(deadlineMs - this.#clock.monotonicMs(), () => {
        this.#queue.delete(queued);
        refuse(noAnswer("the read waited too long for its turn at the disk"));
        this.#admitQueued();
      });
      const queued = { bytes, timer, admit };
      this.#queue.add(queued);
      this.#admitQueued();
    });
  }

  #hasRoomFor(bytes: number): boolean {
    return this.#active.size === 0 || (this.#active.size < maxActiveReads && this.#bytes + bytes <= this.#maxBytes);
  }

  #grant(reservedBytes: number): ReadPermit {
    const permit: ReadPermit = {
      hold: (bytes) => {
        const growth = Math.max(0, bytes - (this.#active.get(permit) ?? 0));
        this.#account(permit, growth);
        // The oldest is never evicted, so some read always finishes.
        return growth === 0 || this.#bytes <= this.#maxBytes || this.#active.keys().next().value === permit;
      },
      release: () => {
        this.#bytes -= this.#active.get(permit) ?? 0;
        this.#active.delete(permit);
        this.#admitQueued();
      },
    };
    this.#account(permit, reservedBytes);
    return permit;
  }

  #account(permit: ReadPermit, bytes: number): void {
    this.#active.set(permit, (this.#active.get(permit) ?? 0) + bytes);
    this.#bytes += bytes;
  }

  #admitQueued(): void {
    for (const queued of this.#queue) {
      if (!this.#hasRoomFor(queued.bytes)) return;
      this.#queue.delete(queued);
      queued.timer.cancel();
      queued.admit(this.#grant(queued.bytes));
    }
  }
}
