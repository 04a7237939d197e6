/**
 * Lines the proposers of a partition up, first come first served, so that they do not keep outbidding each other. It
 * is only advice: Paxos is safe when two believe that it is their turn.
 *
 * A proposer waits on its own shard first, and then at the partition's keeper, its first live replica. So however many
 * statements contend, a keeper that is slow or dead lets loose no more than one for each shard.
 */
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { ShardAddress } from "../../model/cluster/tablet-map.ts";
import { noAnswer } from "../../model/errors.ts";
import type { Timer } from "../../platform/env.ts";
import type { CoordinatorContext } from "../context.ts";

/** How long a proposer that has died holds the others up. */
const turnMs = 500;
/** The time for the answer of a turn that did not come to travel back. */
const marginMs = 100;

/** Answers with a timestamp that names the turn and serves as its ballot; with null if it did not come in time. */
const takeTurn = new Procedure<{ partition: string; waitMs: number }, number | null>(verbs.takeTurn);
const endTurn = new Procedure<{ partition: string; turn: number }, void>(verbs.endTurn);

type Work = (turn: number) => Promise<void>;

export class Turns {
  readonly #context: CoordinatorContext;
  /** For the partitions that this shard keeps, and for its own proposers on their way to other keepers. */
  readonly #kept: Lines;
  readonly #outgoing: Lines;

  constructor(context: CoordinatorContext) {
    this.#context = context;
    this.#kept = new Lines(context);
    this.#outgoing = new Lines(context);
  }

  serve(): void {
    takeTurn.serve(this.#context.messaging, ({ partition, waitMs }) => this.#kept.join(partition, waitMs));
    endTurn.serve(this.#context.messaging, ({ partition, turn }) => this.#kept.end(partition, turn));
  }

  stop(): void {
    this.#kept.dismiss();
    this.#outgoing.dismiss();
  }

  /** Each of the two lines may take `waitMs`. */
  take(keeper: ShardAddress, partition: string, waitMs: number, work: Work): Promise<void> {
    const { host, shard } = this.#context.messaging.self;
    if (keeper.host === host && keeper.shard === shard) return this.#kept.run(partition, waitMs, work);
    return this.#outgoing.run(partition, waitMs, () => this.#takeAt(keeper, partition, waitMs, work));
  }

  async #takeAt(keeper: ShardAddress, partition: string, waitMs: number, work: Work): Promise<void> {
    const { messaging, timestamps } = this.#context;
    // If the keeper does not answer, the other replicas can still decide.
    const turn = await takeTurn
      .call(messaging, keeper, { partition, waitMs }, waitMs + marginMs)
      .catch(() => timestamps.next());
    if (turn === null) throw contended();
    try {
      await work(turn);
    } finally {
      endTurn.call(messaging, keeper, { partition, turn }, turnMs).catch(() => {});
    }
  }
}

const contended = () => noAnswer("too many statements contend for the partition");

type Waiter = (turn: number | null) => void;

interface Line {
  turn: number;
  expiry: Timer | undefined;
  readonly waiting: Set<Waiter>;
}

class Lines {
  readonly #context: CoordinatorContext;
  readonly #lines = new Map<string, Line>();

  constructor(context: CoordinatorContext) {
    this.#context = context;
  }

  async run(partition: string, waitMs: number, work: Work): Promise<void> {
    const turn = await this.join(partition, waitMs);
    if (turn === null) throw contended();
    try {
      await work(turn);
    } finally {
      this.end(partition, turn);
    }
  }

  dismiss(): void {
    for (const { expiry, waiting } of this.#lines.values()) {
      expiry?.cancel();
      for (const waiter of waiting) waiter(null);
    }
    this.#lines.clear();
  }

  join(partition: string, waitMs: number): number | Promise<number | null> {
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

  end(partition: string, turn: number): void {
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
    line.expiry = this.#context.env.clock.after(turnMs, () => this.end(partition, turn));
    this.#lines.set(partition, line);
    return turn;
  }
}
