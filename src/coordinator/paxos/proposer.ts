/**
 * One conditional statement or serial read. After waiting for its turn it tries rounds until one ends:
 *
 * 1. prepare: get a quorum's promise for a ballot;
 * 2. if one of them holds an unfinished proposal, have that accepted and written, and start again;
 * 3. read the partition at quorum, and let the statement decide;
 * 4. accept: have a quorum store the decision;
 * 5. write it like any mutation, and mark it as decided.
 */
import { spanOf, viewOf } from "../../model/byte-span.ts";
import { completed } from "../../model/completion.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { isEmptyMutation, joinMutations, partitionKeyAt, partitionNameAt } from "../../model/data/mutation.ts";
import { keepPage, type Page, type ReadCommand } from "../../model/data/read.ts";
import { commandKeyOffset } from "../../model/data/read-command.ts";
import { noAnswer } from "../../model/errors.ts";
import { sleep } from "../../platform/waits.ts";
import type { Access, Decision } from "../coordinator.ts";
import type { Reader } from "../read/reader.ts";
import { asTimeout, type Demand, has, type ReplicaSet } from "../routing/demand.ts";
import type { Route } from "../routing/route.ts";
import { staleVersionOf } from "../routing/router.ts";
import { type WriteContext, written } from "../write/replicated-write.ts";
import { type PaxosAnswer, paxosStep } from "./acceptor.ts";
import { type Outcome, Poll } from "./poll.ts";
import { type Step, unfinishedIn } from "./rules.ts";
import type { Turns } from "./turns.ts";

const maxBackOffMs = 50;
const decisionPolicy = { kind: "CAS", isDecision: true } as const;

export interface PaxosContext extends WriteContext {
  readonly turns: Turns;
}

export class Proposer {
  readonly #context: PaxosContext;
  readonly #reader: Reader;
  readonly #access: Access;
  readonly #timeoutMs: number;
  /** These two follow the table between rounds. */
  #route: Route;
  #command: ReadCommand;
  /** The newest metadata that a replica has refused a step for. */
  #wantedVersion = 0;
  #deadlineMs = 0;
  #ballot = 0;
  #highestPromise = 0;
  #lastGranted: ReplicaSet = 0;

  /** The command must own its bytes. */
  constructor(context: PaxosContext, reader: Reader, route: Route, command: ReadCommand, access: Access) {
    this.#context = context;
    this.#reader = reader;
    this.#route = route;
    this.#command = command;
    this.#access = access;
    this.#timeoutMs = access.timeoutMs ?? context.settings.write_request_timeout_in_ms;
  }

  get #demand(): Demand {
    return this.#route.demand(this.#access.serialConsistency);
  }

  async run(operation: "CAS" | "READ", decide: Decision): Promise<void> {
    const alive = this.#route.alive();
    this.#demand.checkAvailable(alive);
    if (operation === "CAS") this.#route.demand(this.#access.consistency).checkAvailable(alive);
    try {
      if (this.#timeoutMs <= 0) throw noAnswer("the request was given no time");
      await this.#inTurn(alive, () => this.#tryRounds(decide));
    } catch (error) {
      throw this.#demand.shortfall(operation, this.#lastGranted, error);
    }
  }

  #inTurn(alive: ReplicaSet, work: () => Promise<void>): Promise<void> {
    const { messaging, settings, turns } = this.#context;
    const keeper = this.#route.replicas.find((_, index) => has(alive & this.#demand.members, index)) ?? messaging.self;
    const partition = partitionNameAt(this.#command, commandKeyOffset);
    const waitMs = this.#access.timeoutMs ?? settings.cas_contention_timeout_in_ms;
    return turns.take(keeper, partition, waitMs, (turn) => {
      this.#highestPromise = turn - 1;
      return work();
    });
  }

  async #tryRounds(decide: Decision): Promise<void> {
    const { clock, random } = this.#context.env;
    this.#deadlineMs = clock.monotonicMs() + this.#timeoutMs;
    for (let attempt = 0; clock.monotonicMs() < this.#deadlineMs; attempt++) {
      // The first refusal most often only shows that the last ballot came from a clock ahead of ours.
      if (attempt > 1) await sleep(clock, random.fraction() * Math.min(maxBackOffMs, 2 ** attempt));
      await this.#context.router.catchUp(this.#wantedVersion, this.#remainingMs());
      this.#followTable();
      // No round so far can have left this statement's write behind, so Unavailable is still true.
      this.#demand.checkAvailable(this.#route.alive());
      this.#ballot = Math.max(this.#ballot, this.#highestPromise) + 1;
      if (await this.#tryRound(decide)) return;
    }
    throw noAnswer("no round of Paxos got a quorum in time");
  }

  #followTable(): void {
    const { router } = this.#context;
    const command = router.redirect(this.#command, this.#route.placement.table);
    if (!command) throw noAnswer("the table was dropped meanwhile");
    this.#command = command;
    this.#route = router.routeAt(command, commandKeyOffset) as Route;
  }

  /** False if it may safely be tried again. */
  async #tryRound(decide: Decision): Promise<boolean> {
    const promises = await this.#poll({ kind: "prepare", ballot: this.#ballot });
    if (promises.fault) throw promises.fault;
    if (!promises.isGranted) return false;
    const unfinished = unfinishedIn(promises.states);
    if (unfinished !== undefined) {
      const { isGranted } = await this.#poll({ kind: "accept", ballot: this.#ballot, value: unfinished });
      if (isGranted) await this.#learn(spanOf(Uint8Array.fromBase64(unfinished)), this.#access.serialConsistency);
      return false;
    }
    const current = await this.#readAtQuorum();
    // The read may have followed a TRUNCATE to a table for which this round has no promises.
    if (!this.#context.router.placementOf(this.#command)) return false;
    const mutations = decide(current, this.#ballot).filter((mutation) => !isEmptyMutation(mutation));
    const { table } = this.#route.placement;
    const mutation = mutations.length > 0 ? this.#context.router.redirect(joinMutations(mutations), table) : undefined;
    const votes = await this.#poll({
      kind: "accept",
      ballot: this.#ballot,
      value: mutation ? viewOf(mutation).toBase64() : "",
    });
    if (!mutation) return votes.isGranted;
    if (votes.isRefusedByAll) return false;
    // What even one replica has accepted, another proposer may finish.
    if (!votes.isGranted) throw votes.fault ?? noAnswer("the statement may or may not take effect");
    await this.#learn(mutation, this.#access.consistency);
    return true;
  }

  #readAtQuorum(): Promise<Page> {
    const access = this.#accessAt(this.#access.serialConsistency);
    return completed((done) => this.#reader.read(this.#command, access, done), keepPage);
  }

  async #learn(mutation: Mutation, consistency: Access["consistency"]): Promise<void> {
    await written(this.#context, mutation, this.#accessAt(consistency), decisionPolicy).catch((error) =>
      Promise.reject(asTimeout(error)),
    );
    const step = { kind: "decide", ballot: this.#ballot } as const;
    for (const index of this.#acceptors()) this.#send(index, step, this.#timeoutMs).catch(() => {});
  }

  async #poll(step: Step): Promise<Outcome> {
    const acceptors = this.#acceptors();
    const poll = new Poll(step.kind, this.#demand, acceptors);
    for (const index of acceptors) {
      this.#send(index, step, this.#remainingMs()).then(
        (answer) => {
          this.#highestPromise = Math.max(this.#highestPromise, answer.state.promised);
          poll.answered(index, answer);
        },
        (error) => {
          this.#wantedVersion = Math.max(this.#wantedVersion, staleVersionOf(error) ?? 0);
          poll.failed(index, error);
        },
      );
    }
    const outcome = await poll.outcome;
    this.#lastGranted = outcome.granted;
    return outcome;
  }

  #acceptors(): number[] {
    const candidates = this.#route.alive() & this.#demand.members;
    return this.#route.order.filter((index) => has(candidates, index));
  }

  #send(index: number, step: Step, timeoutMs: number): Promise<PaxosAnswer> {
    const { table, sinceVersion } = this.#route.placement;
    const key = partitionKeyAt(this.#command, commandKeyOffset).toBase64();
    const request = { storageId: table.storageId, version: sinceVersion, key, step, timeoutMs };
    return paxosStep.call(this.#context.messaging, this.#route.replica(index), request, timeoutMs);
  }

  #accessAt(consistency: Access["consistency"]): Access {
    return {
      consistency,
      serialConsistency: this.#access.serialConsistency,
      timeoutMs: this.#remainingMs(),
      misroutedTo: undefined,
    };
  }

  #remainingMs(): number {
    return Math.max(1, Math.ceil(this.#deadlineMs - this.#context.env.clock.monotonicMs()));
  }
}
