/** Raft servers with their storage and the messages between them, moved by hand. The state is the list of commands. */
import { RaftServer } from "../../src/raft/server.ts";

export class Group {
  members = new Map();
  inFlight = [];
  #options;
  #starts = 0;

  /** `observe(id, effects, member)` sees every effect once it has been carried out. */
  constructor(voters, { spares = [], Server = RaftServer, ...options }) {
    this.#options = { Server, ...options };
    for (const id of [...voters, ...spares]) {
      const configuration = { voters: voters.includes(id) ? voters : [], formerVoters: [], nonVoters: [] };
      const snapshot = { term: 0, index: 0, configuration, state: [] };
      this.members.set(id, { stored: { ballot: { term: 0, votedFor: null }, snapshot, entries: [], commitIndex: 0 } });
      this.restart(id);
    }
  }

  server(id) {
    return this.members.get(id).server;
  }

  /** Loses all that is not stored. */
  restart(id) {
    const { Server, fraction, limits } = this.#options;
    const member = this.members.get(id);
    member.server = new Server({ id, session: `${id}${++this.#starts}`, fraction, limits }, member.stored);
    member.state = [...member.stored.snapshot.state];
    member.appliedIndex = member.stored.snapshot.index;
    member.taken = undefined;
  }

  /** Takes the next effects without carrying them out, as while a disk is busy. */
  begin(id) {
    const member = this.members.get(id);
    member.taken ??= member.server.takeEffects();
    return member.taken;
  }

  settle(id) {
    const member = this.members.get(id);
    for (let effects = this.begin(id); effects; effects = this.begin(id)) {
      member.stored = store(member.stored, effects);
      member.server.stored(effects);
      this.inFlight.push(...effects.messages);
      if (effects.snapshot) member.state = [...effects.snapshot.state];
      member.state.push(...effects.committed.flatMap(({ command }) => command ?? []));
      member.appliedIndex = (effects.committed.at(-1) ?? effects.snapshot)?.index ?? member.appliedIndex;
      member.taken = undefined;
      this.#options.observe(id, effects, member);
    }
  }

  compact(id) {
    this.settle(id);
    const member = this.members.get(id);
    member.stored = member.server.compact([...member.state]);
  }

  /** Delivers messages in order until none is left. Those that `arrives` refuses are lost. */
  deliverAll(arrives = () => true) {
    for (const id of this.members.keys()) this.settle(id);
    for (let message = this.inFlight.shift(); message; message = this.inFlight.shift()) {
      if (!arrives(message)) continue;
      this.server(message.to).receive(message);
      this.settle(message.to);
    }
  }
}

function store(stored, { ballot = stored.ballot, snapshot, entries, commitIndex = stored.commitIndex }) {
  const kept = snapshot ? [] : stored.entries.filter(({ index }) => index < (entries[0]?.index ?? Infinity));
  return { ballot, snapshot: snapshot ?? stored.snapshot, entries: [...kept, ...entries], commitIndex };
}
