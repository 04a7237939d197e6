/** Counts the answers to one step of Paxos. It ends once a quorum has granted it, or no answer is left that could matter. */
import { isFailure } from "../../model/errors.ts";
import type { Gathering } from "../replica/replica-call.ts";
import type { Demand, ReplicaSet } from "../routing/demand.ts";
import type { PaxosAnswer } from "./acceptor.ts";
import type { AcceptorState, Step } from "./rules.ts";

export interface Outcome {
  readonly isGranted: boolean;
  readonly granted: ReplicaSet;
  /** Of those that granted it. */
  readonly states: readonly AcceptorState[];
  /** Whether every replica that was asked is known to have refused. */
  readonly isRefusedByAll: boolean;
  /** Set if failing disks leave no quorum, so that another round is of no use. */
  readonly fault: unknown;
}

export class Poll implements Gathering<PaxosAnswer> {
  readonly #kind: Step["kind"];
  readonly #demand: Demand;
  readonly #asked: ReplicaSet;
  readonly #states: AcceptorState[] = [];
  readonly #ending = Promise.withResolvers<Outcome>();
  #pending: ReplicaSet;
  #granted: ReplicaSet = 0;
  #refused: ReplicaSet = 0;
  #faulty: ReplicaSet = 0;
  #fault: unknown;

  constructor(kind: Step["kind"], demand: Demand, asked: readonly number[]) {
    this.#kind = kind;
    this.#demand = demand;
    this.#asked = asked.reduce((set, index) => set | (1 << index), 0);
    this.#pending = this.#asked;
    this.#review();
  }

  get outcome(): Promise<Outcome> {
    return this.#ending.promise;
  }

  answered(index: number, { isGranted, state }: PaxosAnswer): void {
    this.#pending &= ~(1 << index);
    if (isGranted) {
      this.#granted |= 1 << index;
      this.#states.push(state);
    } else this.#refused |= 1 << index;
    this.#review();
  }

  failed(index: number, error: unknown): void {
    this.#pending &= ~(1 << index);
    // A replica fences a step before it stores anything.
    if (isFailure(error, "stale")) this.#refused |= 1 << index;
    if (isFailure(error, "storage") || isFailure(error, "corruption")) {
      this.#faulty |= 1 << index;
      this.#fault = error;
    }
    this.#review();
  }

  #review(): void {
    const granted = this.#granted;
    const isGranted = this.#demand.isMetBy(granted);
    if (!isGranted && this.#isWorthWaiting()) return;
    this.#ending.resolve({
      isGranted,
      granted,
      states: [...this.#states],
      isRefusedByAll: this.#refused === this.#asked,
      fault: this.#demand.isMetBy(this.#asked & ~this.#faulty) ? undefined : this.#fault,
    });
  }

  #isWorthWaiting(): boolean {
    const mayBeGranted = this.#demand.isMetBy(this.#granted | this.#pending);
    // A refused prepare is best tried again at once, with a ballot above the promise that it met.
    if (this.#kind === "prepare") return mayBeGranted && this.#refused === 0;
    return mayBeGranted || (this.#pending !== 0 && (this.#refused | this.#pending) === this.#asked);
  }
}
