import type { Completion } from "../../model/completion.ts";

/** A request that goes to several replicas, which it knows by their indexes. */
export interface Gathering<Answer> {
  answered(index: number, answer: Answer): void;
  failed(index: number, error: unknown): void;
}

export class ReplicaCall<Answer> implements Completion<Answer> {
  readonly #gathering: Gathering<Answer>;
  readonly #index: number;

  constructor(gathering: Gathering<Answer>, index: number) {
    this.#gathering = gathering;
    this.#index = index;
  }

  succeed(answer: Answer): void {
    this.#gathering.answered(this.#index, answer);
  }

  fail(error: unknown): void {
    this.#gathering.failed(this.#index, error);
  }
}
