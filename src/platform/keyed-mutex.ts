import { Semaphore } from "./semaphore.ts";

/** Runs the tasks of each key one at a time, in the order they came. An idle key costs nothing. */
export class KeyedMutex {
  readonly #keys = new Map<string, { readonly turns: Semaphore; users: number }>();

  async run<Value>(key: string, task: () => Promise<Value>): Promise<Value> {
    const entry = this.#keys.get(key) ?? { turns: new Semaphore(1), users: 0 };
    this.#keys.set(key, entry);
    entry.users++;
    try {
      return await entry.turns.run(task);
    } finally {
      if (--entry.users === 0) this.#keys.delete(key);
    }
  }
}
