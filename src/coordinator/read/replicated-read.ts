/**
 * One page from the replicas of one tablet. The nearest is asked for the rows, and as many more as the level needs
 * for a digest of them. A spare replica is asked too when one fails or is slow. One timeout covers all of it.
 */
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { ByteSpan } from "../../model/byte-span.ts";
import type { Completion } from "../../model/completion.ts";
import { keepPage, type Page, type ReadCommand } from "../../model/data/read.ts";
import { addCommandFlag, commandField, commandFields, commandFlags } from "../../model/data/read-command.ts";
import { isFailure } from "../../model/errors.ts";
import type { Timer } from "../../platform/env.ts";
import type { CoordinatorContext } from "../context.ts";
import { contentOf, enclose, envelopeFlags, setFlags } from "../replica/envelope.ts";
import { decodePage } from "../replica/page-codec.ts";
import { type Gathering, ReplicaCall } from "../replica/replica-call.ts";
import { type Demand, has, type ReplicaSet } from "../routing/demand.ts";
import type { Route } from "../routing/route.ts";
import { staleVersionOf } from "../routing/router.ts";
import { readAndRepair } from "./read-repair.ts";
import type { Speculation } from "./speculation.ts";

export interface ReadOutcome extends Completion<Page> {
  /** A replica has a newer tablet map, of this metadata version. The command owns its bytes. */
  wasStale(version: number, command: ReadCommand): void;
}

export class ReplicatedRead implements Gathering<Page | ByteSpan> {
  readonly #context: CoordinatorContext;
  readonly #route: Route;
  readonly #demand: Demand;
  readonly #speculation: Speculation;
  readonly #envelope: ByteSpan;
  /** Until it has been told. */
  #outcome: ReadOutcome | undefined;
  #spares: ReplicaSet = 0;
  #pending: ReplicaSet = 0;
  #askedForRows: ReplicaSet = 0;
  #answered: ReplicaSet = 0;
  /** Only its digest and position may be used. */
  #firstAnswer: Page | undefined;
  #rows: Page | undefined;
  #differ = false;
  #cause: unknown;
  #timer: Timer | undefined;
  readonly #startedAtMs: number;
  readonly #timeoutMs: number;

  constructor(
    context: CoordinatorContext,
    route: Route,
    demand: Demand,
    speculation: Speculation,
    command: ReadCommand,
    outcome: ReadOutcome,
  ) {
    this.#context = context;
    this.#route = route;
    this.#demand = demand;
    this.#speculation = speculation;
    this.#envelope = enclose(command, route.placement, envelopeFlags.none);
    this.#outcome = outcome;
    this.#startedAtMs = context.env.clock.monotonicMs();
    this.#timeoutMs = commandField(command, commandFields.timeoutMs);
  }

  get #elapsedMs(): number {
    return this.#context.env.clock.monotonicMs() - this.#startedAtMs;
  }

  start(alive: ReplicaSet): void {
    const { clock } = this.#context.env;
    const { order } = this.#route;
    const chosen = this.#demand.choose(alive, order);
    this.#spares = alive & this.#demand.members & ~chosen;
    this.#pending = chosen;
    if ((chosen & (chosen - 1)) !== 0) addCommandFlag(contentOf(this.#envelope), commandFlags.digest);
    const delayMs = this.#spares === 0 ? Infinity : this.#speculation.delayMs;
    if (delayMs < Infinity) this.#timer = clock.after(Math.min(delayMs, this.#timeoutMs / 2), () => this.#askSpare());
    for (const index of order) if (has(chosen, index)) this.#ask(index, this.#askedForRows === 0, this.#timeoutMs);
  }

  answered(index: number, answer: Page | ByteSpan): void {
    if (!this.#outcome) return;
    const page = "rowCount" in answer ? answer : decodePage(answer);
    this.#pending &= ~(1 << index);
    this.#answered |= 1 << index;
    this.#firstAnswer ??= page;
    this.#differ ||= !agree(this.#firstAnswer, page);
    const isMet = this.#demand.isMetBy(this.#answered);
    if (!this.#rows && has(this.#askedForRows, index)) this.#rows = isMet ? page : keepPage(page);
    if (!isMet) {
      if (this.#pending === 0) this.#giveUp();
      return;
    }
    if (this.#rows && !this.#differ) this.#end().succeed(this.#rows);
    // With no replica left to bring the rows, those that sent digests are asked again.
    else if (this.#differ || (this.#pending & this.#askedForRows) === 0) this.#reconcile();
  }

  failed(index: number, error: unknown): void {
    if (!this.#outcome) return;
    const version = staleVersionOf(error);
    this.#pending &= ~(1 << index);
    this.#cause = error;
    if (this.#elapsedMs >= this.#timeoutMs) this.#spares = 0;
    if (version !== undefined) this.#end().wasStale(version, contentOf(this.#envelope));
    else if (this.#demand.isMetBy(this.#answered)) this.#reconcile();
    else if (!this.#demand.isMetBy(this.#answered | this.#pending | this.#spares)) {
      // A timeout waits for the other replicas, since clients decide by its count whether to try again.
      if (this.#pending === 0 || !isFailure(error, "no-answer")) this.#giveUp();
    } else while (this.#outcome && !this.#demand.isMetBy(this.#answered | this.#pending)) this.#askSpare();
  }

  #ask(index: number, forRows: boolean, timeoutMs: number): void {
    const { messaging, storage } = this.#context;
    const route = this.#route;
    const command = contentOf(this.#envelope);
    const call = new ReplicaCall(this, index);
    if (forRows) this.#askedForRows |= 1 << index;
    setFlags(this.#envelope, forRows ? envelopeFlags.none : envelopeFlags.digestOnly);
    try {
      if (index === route.selfIndex) storage.read(route.placement.table.storageId, route.tablet.id, command, call);
      else messaging.send(route.replica(index), verbs.read, this.#envelope, timeoutMs, call);
    } catch (error) {
      call.fail(error);
    }
  }

  #askSpare(): void {
    const spare = this.#route.order.find((index) => has(this.#spares, index));
    if (spare === undefined) return;
    this.#spares &= ~(1 << spare);
    this.#pending |= 1 << spare;
    this.#ask(spare, true, this.#timeoutMs - this.#elapsedMs);
  }

  #reconcile(): void {
    const outcome = this.#end();
    const command = contentOf(this.#envelope);
    const terms = { demand: this.#demand, replicas: this.#answered, deadlineMs: this.#startedAtMs + this.#timeoutMs };
    readAndRepair(this.#context, this.#route, command, terms).then(
      (page) => outcome.succeed(page),
      (error) => {
        const version = staleVersionOf(error);
        if (version !== undefined) outcome.wasStale(version, command);
        else outcome.fail(this.#demand.shortfall("READ", 0, error));
      },
    );
  }

  #giveUp(): void {
    this.#end().fail(this.#demand.shortfall("READ", this.#answered, this.#cause));
  }

  #end(): ReadOutcome {
    const outcome = this.#outcome as ReadOutcome;
    this.#outcome = undefined;
    this.#timer?.cancel();
    if (this.#timer) this.#speculation.record(this.#elapsedMs);
    return outcome;
  }
}

function agree(left: Page, right: Page): boolean {
  if (left.digest !== right.digest || left.rowCount !== right.rowCount) return false;
  return left.next && right.next ? Buffer.compare(left.next, right.next) === 0 : left.next === right.next;
}
