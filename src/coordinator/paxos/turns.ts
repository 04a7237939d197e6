/**
 * Lines the proposers of a partition up at its first live replica, first come first served, so that they do not keep
 * outbidding each other. It is only advice: Paxos is safe when two believe that it is their turn.
 */
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { Timer } from "../../platform/env.ts";
import type { CoordinatorContext } from "../context.ts";

/** How long a proposer that has died holds the others up. */
const turnMs = 500;

/** Answers with a timestamp that names the turn and serves as its ballot; with null if it did not come in time. */
export const takeTurn = new Procedure<{ partition: string; waitMs: number }, number | null>(verbs.takeTurn);
export const endTurn = new Procedure<{ partition: string; turn: number }, void>(verbs.endTurn);

type Waiter = (turn: number | null) => void;

interface Line {
  turn: number;
  expiry: Timer | undefined;
  readonly waiting: Set<Waiter>;
}

export class Turns {
  readonly #context: CoordinatorContext;
  readonly #lines = new Map<string, Line>();

  constructor(context: CoordinatorContext) {
    this.#context = context;
  }

  serve(): void {
    takeTurn.serve(this.#context.messaging, ({ partition, waitMs }) => this.#join(partition, waitMs));
    endTurn.serve(this.#context.messaging, ({ partition, turn }) => this.#end(partition, turn));
  }

  stop(): void {
    for (const { expiry, waiting } of this.#lines.values()) {
      expiry?.cancel();
      for (const waiter of waiting) waiter(null);
    }
    this.#lines.clear();
  }

  #join(partition: string, waitMs: number): number | Promise<number | null> {
    const line = this.#lines.get(partition);
    if (!line) return this.#grant(partition, { turn: 0, expiry: undefined, waiting: new Set() });
    return new Promise((resolve) => {
      const timer = this.#context.env.clock.after(waitMs, () => {
        line.waiting.delete(waiter);
        resolve(null);
      });
      const waiter: Waiter = (turn) => {
        timer.cancel();
        resolve(turn);
      };
      line.waiting.add(waiter);
    });
  }

  #end(partition: string, turn: number): void {
    const line = this.#lines.get(partition);
    if (line?.turn !== turn) return;
    line.expiry?.cancel();
    this.#lines.delete(partition);
    const [next] = line.waiting;
    if (!next) return;
    line.waiting.delete(next);
    next(this.#grant(partition, line));
  }

  #grant(partition: string, line: Line): number {
    const turn = this.#context.timestamps.next();
    line.turn = turn;
    line.expiry = this.#context.env.clock.after(turnMs, () => this.#end(partition, turn));
    this.#lines.set(partition, line);
    return turn;
  }
}
