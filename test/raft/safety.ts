/** Raft's promises, checked against everything that the servers of a group do. A broken one throws, by name. */

const identify = ({ term, command, configuration }) => `${term}:${command ?? JSON.stringify(configuration ?? "")}`;

export class Safety {
  /** By term. */
  leaders = new Map();
  /** By index, with the lowest term in which any server knew it to be committed. */
  committed = new Map();
  /** All that has been applied, in order. */
  commands = [];
  counts = { reconfigurations: 0, snapshots: 0, barriers: 0, committed: 0, dropped: 0, unknown: 0 };
  /** What each `index@term` holds, and the term of the entry before it. */
  #entries = new Map();
  #dropped = new Set();
  #applied = new Set();
  /** By server: the commands of its proposals, and the index that each of its barriers has to reach. */
  #requests = new WeakMap();

  propose(server, command) {
    this.#requestsOf(server).proposals.set(server.propose(command), command);
  }

  readBarrier(server) {
    this.#requestsOf(server).barriers.set(server.readBarrier(), this.committed.size);
  }

  observe = (id, effects, member) => {
    if (effects.snapshot) this.counts.snapshots++;
    this.#checkLeader(id, effects, member.stored);
    this.#checkLogMatching(effects, member.stored);
    this.#checkApplied(effects, member);
    this.#checkRequests(effects, member);
  };

  #checkLeader(id, { messages }, { snapshot, entries }) {
    for (const { kind, term } of messages) {
      if (kind !== "append" || this.leaders.get(term) === id) continue;
      demand(!this.leaders.has(term), "election safety");
      this.leaders.set(term, id);
      // A server may have led and been deposed again before its effects were taken.
      if (entries.some((entry) => entry.term > term)) continue;
      for (const [index, { entry, knownInTerm }] of this.committed) {
        if (index <= snapshot.index || knownInTerm >= term) continue;
        demand(entries[index - snapshot.index - 1]?.term === entry.term, "leader completeness");
      }
    }
  }

  /** If one id always has the same content and the same predecessor, logs that share it agree all the way back. */
  #checkLogMatching(effects, { snapshot, entries }) {
    for (const entry of effects.entries) {
      const content = `${identify(entry)} after ${(entries[entry.index - snapshot.index - 2] ?? snapshot).term}`;
      const id = `${entry.index}@${entry.term}`;
      demand((this.#entries.get(id) ?? content) === content, "log matching");
      this.#entries.set(id, content);
    }
  }

  #checkApplied({ committed, snapshot }, { state, stored }) {
    for (const entry of committed) {
      const known = this.committed.get(entry.index) ?? this.#firstCommit(entry, stored.ballot.term);
      demand(identify(known.entry) === identify(entry), "state machine safety");
    }
    const isPrefix = () => state.every((command, place) => command === this.commands[place]);
    if (snapshot || committed.length > 0) demand(isPrefix(), "state machine safety");
  }

  #firstCommit(entry, knownInTerm) {
    const { command, configuration } = entry;
    if (configuration) this.counts.reconfigurations++;
    if (command) {
      demand(!this.#applied.has(command), "no duplicates");
      demand(!this.#dropped.has(command), "true outcomes");
      this.#applied.add(command);
      this.commands.push(command);
    }
    return this.committed.set(entry.index, { entry, knownInTerm }).get(entry.index);
  }

  #checkRequests({ outcomes, passedBarrier }, { server, appliedIndex }) {
    const { proposals, barriers } = this.#requestsOf(server);
    for (const [number, outcome] of outcomes) {
      const command = proposals.get(number);
      this.counts[outcome]++;
      if (outcome === "dropped") this.#dropped.add(command);
      if (outcome !== "unknown") demand(this.#applied.has(command) === (outcome === "committed"), "true outcomes");
    }
    if (passedBarrier === undefined) return;
    this.counts.barriers++;
    demand(appliedIndex >= barriers.get(passedBarrier), "fresh reads");
  }

  #requestsOf(server) {
    if (!this.#requests.has(server)) this.#requests.set(server, { proposals: new Map(), barriers: new Map() });
    return this.#requests.get(server);
  }
}

export function demand(condition, promise) {
  if (!condition) throw new Error(`Broken: ${promise}`);
}
