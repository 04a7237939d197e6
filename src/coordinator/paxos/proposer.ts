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
import { type WriteContext, written } from "../write/replicated-write.ts";
import { type PaxosAnswer, paxosStep } from "./acceptor.ts";
import { type AcceptorState, type Step, unfinishedIn } from "./rules.ts";
import { endTurn, takeTurn } from "./turns.ts";

const maxBackOffMs = 50;
/** The time for the answer of a turn that did not come to travel back. */
const turnMarginMs = 100;
const decisionPolicy = { kind: "CAS", isDecision: true } as const;

interface Poll {
  readonly isGranted: boolean;
  /** Of those that granted it. */
  readonly states: readonly AcceptorState[];
  /** Whether every replica that was asked is known to have refused. */
  readonly isRefusedByAll: boolean;
}

export class Proposer {
  readonly #context: WriteContext;
  readonly #reader: Reader;
  readonly #route: Route;
  readonly #command: ReadCommand;
  readonly #access: Access;
  readonly #demand: Demand;
  readonly #timeoutMs: number;
  #deadlineMs = 0;
  #ballot = 0;
  #highestPromise = 0;
  #lastGranted: ReplicaSet = 0;

  /** The command must own its bytes. */
  constructor(context: WriteContext, reader: Reader, route: Route, command: ReadCommand, access: Access) {
    this.#context = context;
    this.#reader = reader;
    this.#route = route;
    this.#command = command;
    this.#access = access;
    this.#demand = route.demand(access.serialConsistency);
    this.#timeoutMs = access.timeoutMs ?? context.settings.write_request_timeout_in_ms;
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

  async #inTurn(alive: ReplicaSet, work: () => Promise<void>): Promise<void> {
    const { messaging, settings, timestamps } = this.#context;
    const keeper = this.#route.replicas.find((_, index) => has(alive & this.#demand.members, index)) ?? messaging.self;
    const partition = partitionNameAt(this.#command, commandKeyOffset);
    const waitMs = this.#access.timeoutMs ?? settings.cas_contention_timeout_in_ms;
    // If the keeper does not answer, the other replicas can still decide.
    const turn = await takeTurn
      .call(messaging, keeper, { partition, waitMs }, waitMs + turnMarginMs)
      .catch(() => timestamps.next());
    if (turn === null) throw noAnswer("too many statements contend for the partition");
    this.#highestPromise = turn - 1;
    try {
      await work();
    } finally {
      endTurn.call(messaging, keeper, { partition, turn }, this.#timeoutMs).catch(() => {});
    }
  }

  async #tryRounds(decide: Decision): Promise<void> {
    const { clock, random } = this.#context.env;
    this.#deadlineMs = clock.monotonicMs() + this.#timeoutMs;
    for (let attempt = 0; clock.monotonicMs() < this.#deadlineMs; attempt++) {
      // The first refusal most often only shows that the last ballot came from a clock ahead of ours.
      if (attempt > 1) await sleep(clock, random.fraction() * Math.min(maxBackOffMs, 2 ** attempt));
      this.#ballot = Math.max(this.#ballot, this.#highestPromise) + 1;
      if (await this.#tryRound(decide)) return;
    }
    throw noAnswer("no round of Paxos got a quorum in time");
  }

  /** False if it may safely be tried again. */
  async #tryRound(decide: Decision): Promise<boolean> {
    const promises = await this.#poll({ kind: "prepare", ballot: this.#ballot });
    if (!promises.isGranted) return false;
    const unfinished = unfinishedIn(promises.states);
    if (unfinished !== undefined) {
      const { isGranted } = await this.#poll({ kind: "accept", ballot: this.#ballot, value: unfinished });
      if (isGranted) await this.#learn(spanOf(Uint8Array.fromBase64(unfinished)), "ANY");
      return false;
    }
    const mutations = decide(await this.#readAtQuorum(), this.#ballot).filter((mutation) => !isEmptyMutation(mutation));
    const mutation = mutations.length > 0 ? joinMutations(mutations) : undefined;
    const votes = await this.#poll({
      kind: "accept",
      ballot: this.#ballot,
      value: mutation ? viewOf(mutation).toBase64() : "",
    });
    if (!mutation) return votes.isGranted;
    if (votes.isRefusedByAll) return false;
    // What even one replica has accepted, another proposer may finish.
    if (!votes.isGranted) throw noAnswer("the statement may or may not take effect");
    await this.#learn(mutation, this.#access.consistency);
    return true;
  }

  #readAtQuorum(): Promise<Page> {
    // A table that was truncated meanwhile would read as empty, and then lose the write.
    if (!this.#context.router.placementOf(this.#command))
      throw noAnswer("the table was dropped or truncated meanwhile");
    const access = this.#accessAt(this.#access.serialConsistency);
    return completed((done) => this.#reader.read(this.#command, access, done), keepPage);
  }

  async #learn(mutation: Mutation, consistency: Access["consistency"]): Promise<void> {
    await written(this.#context, mutation, this.#accessAt(consistency), decisionPolicy).catch((error) =>
      Promise.reject(asTimeout(error)),
    );
    for (const index of this.#acceptors()) this.#send(index, { kind: "decide", ballot: this.#ballot }).catch(() => {});
  }

  /** Resolves as soon as a quorum has granted the step, or else once no answer is left that could matter. */
  #poll(step: Step): Promise<Poll> {
    const acceptors = this.#acceptors();
    const states: AcceptorState[] = [];
    let pending = acceptors.reduce((set, index) => set | (1 << index), 0);
    let granted = 0;
    let refusals = 0;
    return new Promise((resolve) => {
      const hear = (index: number, answer: PaxosAnswer | undefined) => {
        if (pending === 0) return;
        pending &= ~(1 << index);
        this.#highestPromise = Math.max(this.#highestPromise, answer?.state.promised ?? 0);
        if (answer?.isGranted) {
          granted |= 1 << index;
          states.push(answer.state);
        } else if (answer) refusals++;
        const isGranted = this.#demand.isMetBy(granted);
        const mayYetBeRefusedByAll = step.kind === "accept" && granted === 0 && pending !== 0;
        // A refused prepare is best tried again at once, with a ballot above the promise that it met.
        const isLost =
          step.kind === "prepare"
            ? refusals > 0 || !this.#demand.isMetBy(granted | pending)
            : !this.#demand.isMetBy(granted | pending);
        if (!isGranted && (!isLost || mayYetBeRefusedByAll)) return;
        pending = 0;
        this.#lastGranted = granted;
        resolve({ isGranted, states, isRefusedByAll: refusals === acceptors.length });
      };
      if (acceptors.length === 0) resolve({ isGranted: false, states, isRefusedByAll: true });
      for (const index of acceptors) {
        this.#send(index, step).then(
          (answer) => hear(index, answer),
          () => hear(index, undefined),
        );
      }
    });
  }

  #acceptors(): number[] {
    const candidates = this.#route.alive() & this.#demand.members;
    return this.#route.order.filter((index) => has(candidates, index));
  }

  #send(index: number, step: Step): Promise<PaxosAnswer> {
    const { table, sinceVersion } = this.#route.placement;
    const key = partitionKeyAt(this.#command, commandKeyOffset).toBase64();
    const request = { storageId: table.storageId, version: sinceVersion, key, step };
    return paxosStep.call(this.#context.messaging, this.#route.replica(index), request, this.#remainingMs());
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
