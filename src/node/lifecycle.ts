/** How far a node has come, and what it has to undo. A failed start and a shutdown unwind the same list. */
import type { NodeState } from "../frontends/admin/admin-node.ts";

export class Lifecycle {
  state: NodeState = "starting";
  readonly #undoSteps: (() => void | Promise<void>)[] = [];
  #ending: Promise<void> | undefined;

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
