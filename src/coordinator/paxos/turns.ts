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

/** The ticket is the proposer's own, so that it can also give up a turn of which it has not heard. */
interface Claim {
  readonly partition: string;
  readonly ticket: string;
}

/** Answers with a timestamp that serves as the turn's ballot; with null if it did not come in time. */
const takeTurn = new Procedure<Claim & { waitMs: number }, number | null>(verbs.takeTurn);
const endTurn = new Procedure<Claim, void>(verbs.endTurn);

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
    takeTurn.serve(this.#context.messaging, ({ waitMs, ...claim }) => this.#kept.join(claim, waitMs));
    endTurn.serve(this.#context.messaging, (claim) => this.#kept.end(claim));
  }

  stop(): void {
    this.#kept.dismiss();
    this.#outgoing.dismiss();
  }

  /** Each of the two lines may take `waitMs`. */
  take(keeper: ShardAddress, partition: string, waitMs: number, work: Work): Promise<void> {
    const { host, shard } = this.#context.messaging.self;
    const claim = { partition, ticket: `${host} ${shard} ${this.#context.timestamps.next()}` };
    if (keeper.host === host && keeper.shard === shard) return this.#kept.run(claim, waitMs, work);
    return this.#outgoing.run(claim, waitMs, () => this.#takeAt(keeper, claim, waitMs, work));
  }

  async #takeAt(keeper: ShardAddress, claim: Claim, waitMs: number, work: Work): Promise<void> {
    const { messaging, timestamps } = this.#context;
    // If the keeper does not answer, the other replicas can still decide.
    const turn = await takeTurn
      .call(messaging, keeper, { ...claim, waitMs }, waitMs + marginMs)
      .catch(() => timestamps.next());
    if (turn === null) throw contended();
    try {
      await work(turn);
    } finally {
      endTurn.call(messaging, keeper, claim, turnMs).catch(() => {});
    }
  }
}

const contended = () => noAnswer("too many statements contend for the partition");

type Waiter = (turn: number | null) => void;

interface Line {
  readonly holder: string;
  readonly expiry: Timer;
  /** By ticket. */
  readonly waiting: Map<string, Waiter>;
}

class Lines {
  readonly #context: CoordinatorContext;
  readonly #lines = new Map<string, Line>();

  constructor(context: CoordinatorContext) {
    this.#context = context;
  }

  async run(claim: Claim, waitMs: number, work: Work): Promise<void> {
    const turn = await this.join(claim, waitMs);
    if (turn === null) throw contended();
    try {
      await work(turn);
    } finally {
      this.end(claim);
    }
  }

  dismiss(): void {
    for (const { expiry, waiting } of this.#lines.values()) {
      expiry.cancel();
      for (const waiter of waiting.values()) waiter(null);
    }
    this.#lines.clear();
  }

  join(claim: Claim, waitMs: number): number | Promise<number | null> {
    const line = this.#lines.get(claim.partition);
    if (!line) return this.#grant(claim, new Map());
    return new Promise((resolve) => {
      const timer = this.#context.env.clock.after(waitMs, () => {
        line.waiting.delete(claim.ticket);
        resolve(null);
      });
      const waiter: Waiter = (turn) => {
        timer.cancel();
        resolve(turn);
      };
      line.waiting.set(claim.ticket, waiter);
    });
  }

  end({ partition, ticket }: Claim): void {
    const line = this.#lines.get(partition);
    if (!line) return;
    const { holder, expiry, waiting } = line;
    waiting.get(ticket)?.(null);
    waiting.delete(ticket);
    if (holder !== ticket) return;
    expiry.cancel();
    this.#lines.delete(partition);
    const [next] = waiting;
    if (!next) return;
    const [nextTicket, waiter] = next;
    waiting.delete(nextTicket);
    waiter(this.#grant({ partition, ticket: nextTicket }, waiting));
  }

  #grant(claim: Claim, waiting: Line["waiting"]): number {
    const expiry = this.#context.env.clock.after(turnMs, () => this.end(claim));
    this.#lines.set(claim.partition, { holder: claim.ticket, expiry, waiting });
    return this.#context.timestamps.next();
  }
}
