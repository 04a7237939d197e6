import type { Clock, Timer } from "../platform/env.ts";
import type { Timestamps } from "./timestamps.ts";

/** How long a holder may take between its read and its write before it loses its turn. */
const leaseMs = 5000;

interface Turn {
  /** The timestamp that the holder must write with. No other lease of this shard has it. */
  timestamp: number;
  expiry: Timer | undefined;
  readonly waiting: ((timestamp: number) => void)[];
}

/** Gives conditional statements and counter updates their turns at a partition, first come first served. */
export class PartitionLeases {
  readonly #clock: Clock;
  readonly #timestamps: Timestamps;
  readonly #turns = new Map<string, Turn>();

  constructor(clock: Clock, timestamps: Timestamps) {
    this.#clock = clock;
    this.#timestamps = timestamps;
  }

  acquire(partition: string): Promise<number> {
    return new Promise((resolve) => {
      const turn = this.#turns.get(partition);
      if (turn) turn.waiting.push(resolve);
      else this.#grant(partition, { timestamp: 0, expiry: undefined, waiting: [] }, resolve);
    });
  }

  /** Keeps the lease from expiring while its write becomes durable. False if it already has. */
  pin(partition: string, timestamp: number): boolean {
    const turn = this.#turns.get(partition);
    if (turn?.timestamp !== timestamp) return false;
    turn.expiry?.cancel();
    return true;
  }

  release(partition: string, timestamp: number): void {
    const turn = this.#turns.get(partition);
    if (turn?.timestamp !== timestamp) return;
    turn.expiry?.cancel();
    const next = turn.waiting.shift();
    if (next) this.#grant(partition, turn, next);
    else this.#turns.delete(partition);
  }

  #grant(partition: string, turn: Turn, notify: (timestamp: number) => void): void {
    const timestamp = this.#timestamps.next();
    turn.timestamp = timestamp;
    turn.expiry = this.#clock.after(leaseMs, () => this.release(partition, timestamp));
    this.#turns.set(partition, turn);
    notify(timestamp);
  }
}
