/** Raft's safety properties, watched on every node of group 0 across all of its lives. */
import type { Group0Observer } from "../../../src/cluster/group0/parts.ts";
import type { History } from "../history.ts";

export class RaftSafety {
  readonly #history: History;
  readonly #leaderByTerm = new Map<number, string>();
  readonly #appliedByIndex = new Map<number, string>();

  constructor(history: History) {
    this.#history = history;
  }

  observerFor(name: string): Group0Observer {
    let lastTerm = 0;
    return {
      statusChanged: ({ role, term, leader }) => {
        this.#history.note(`${name} is ${role} in term ${term}`);
        if (term < lastTerm) this.#history.violate("raft terms", `${name} went from term ${lastTerm} to ${term}`);
        lastTerm = term;
        if (leader !== undefined && !agrees(this.#leaderByTerm, term, leader)) {
          this.#history.violate("raft elections", `Term ${term} has two leaders`);
        }
      },
      // A leader that lacked a committed entry, or logs that did not match, would come to light here too.
      applied: (entry) => {
        if (agrees(this.#appliedByIndex, entry.index, `${entry.term} ${entry.command?.id}`)) return;
        this.#history.violate("raft log", `${name} applied another entry at index ${entry.index}`);
      },
    };
  }
}

/** The first to speak sets the value. */
function agrees<Key>(known: Map<Key, string>, key: Key, value: string): boolean {
  if (!known.has(key)) known.set(key, value);
  return known.get(key) === value;
}
