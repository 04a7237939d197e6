/** How far a node has come, and what it has to undo. A failed start and a shutdown unwind the same list. */
import type { NodeState } from "../frontends/admin/admin-node.ts";

export class Lifecycle {
  state: NodeState = "starting";
  readonly #undoSteps: (() => void | Promise<void>)[] = [];
  readonly #signal: AbortSignal | undefined;
  #ending: Promise<void> | undefined;

  /** Once the signal is aborted, a start that is waiting for other nodes gives up. */
  constructor(signal: AbortSignal | undefined) {
    this.#signal = signal;
  }

  /** Rejects with the signal's reason. The work itself is ended by the steps that undo the start. */
  interruptible<Value>(work: Promise<Value>): Promise<Value> {
    const { promise, resolve, reject } = Promise.withResolvers<Value>();
    const giveUp = () => reject(this.#signal?.reason);
    work.then(resolve, reject);
    if (this.#signal?.aborted) giveUp();
    this.#signal?.addEventListener("abort", giveUp, { once: true });
    return promise;
  }

  atEnd(undo: () => void | Promise<void>): void {
    this.#undoSteps.push(undo);
  }

  /** Takes every step, last first, and then rejects with the first failure. Further calls share the outcome. */
  end(): Promise<void> {
    this.state = "stopping";
    this.#ending ??= this.#unwind();
    return this.#ending;
  }

  async #unwind(): Promise<void> {
    const failures: unknown[] = [];
    for (const undo of this.#undoSteps.toReversed()) {
      try {
        await undo();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
