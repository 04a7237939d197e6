/** Virtual time: a heap of tasks, run by their time and then in the order they were added. */
import type { Timer } from "../../../src/platform/env.ts";

interface Entry {
  readonly atMs: number;
  readonly order: number;
  task: (() => void) | undefined;
}

export class Scheduler {
  nowMs = 0;
  readonly #heap: Entry[] = [];
  #added = 0;

  after(delayMs: number, task: () => void): Timer {
    return this.at(this.nowMs + Math.max(delayMs, 0), task);
  }

  at(atMs: number, task: () => void): Timer {
    return this.#add({ atMs, order: this.#added++, task });
  }

  /** Runs the task ahead of every other. */
  next(task: () => void): void {
    this.#add({ atMs: this.nowMs, order: -1, task });
  }

  /** Runs one task, or gives false if there is none up to that time. */
  step(limitMs: number): boolean {
    while (this.#heap.length > 0 && this.#heap[0].atMs <= limitMs) {
      const { atMs, task } = this.#takeFirst();
      if (!task) continue;
      this.nowMs = atMs;
      task();
      return true;
    }
    return false;
  }

  #add(entry: Entry): Timer {
    const heap = this.#heap;
    let place = heap.length;
    for (; place > 0 && precedes(entry, heap[(place - 1) >> 1]); place = (place - 1) >> 1) {
      heap[place] = heap[(place - 1) >> 1];
    }
    heap[place] = entry;
    return {
      cancel() {
        entry.task = undefined;
      },
    };
  }

  #takeFirst(): Entry {
    const heap = this.#heap;
    const first = heap[0];
    const last = heap.pop();
    if (last === first) return first;
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = last;
    return first;
  }
}

function precedes(left: Entry, right: Entry): boolean {
  return left.atMs < right.atMs || (left.atMs === right.atMs && left.order < right.order);
}
