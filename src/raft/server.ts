/**
 * One member of a Raft group, as a pure state machine: ticks, messages and proposals go in, and `takeEffects` says
 * what to store, send and apply. It does no I/O and never waits, so its state cannot change under it.
 *
 * A server that misses its leader first asks whether it would win (the pre-vote), and only then enters a new term.
 * One that was cut off therefore cannot unseat a working leader on its return.
 */
import { Leadership } from "./leadership.ts";
import { RaftLog } from "./log.ts";
import type { Ballot, Effects, EntryId, Message, MessageBody, ServerId, Stored } from "./protocol.ts";

/** A leader sends a heartbeat at every tick. A follower waits between this many and twice as many for one. */
const electionTicks = 10;

type Role<Command, State> =
  | { readonly name: "follower"; readonly leader: ServerId | undefined }
  | { readonly name: "pre-candidate" | "candidate"; readonly votes: Set<ServerId> }
  | { readonly name: "leader"; readonly leadership: Leadership<Command, State> };

export class RaftServer<Command, State> {
  readonly #id: ServerId;
  readonly #fraction: () => number;
  readonly #log: RaftLog<Command, State>;
  #ballot: Ballot;
  #handedBallot: Ballot;
  #role: Role<Command, State> = { name: "follower", leader: undefined };
  #outbox: Message<Command, State>[] = [];
  #quietTicks = 0;
  #patienceTicks = 0;

  /** `fraction` gives random numbers in [0, 1), which keep candidates from tying for ever. */
  constructor(id: ServerId, stored: Stored<Command, State>, fraction: () => number) {
    this.#id = id;
    this.#fraction = fraction;
    this.#log = new RaftLog(stored.snapshot, stored.entries);
    this.#ballot = stored.ballot;
    this.#handedBallot = stored.ballot;
    this.#restartTimer();
    if (stored.snapshot.voters.length === 1) this.#campaign("pre-candidate");
  }

  get status(): { readonly role: Role<Command, State>["name"]; readonly term: number } {
    return { role: this.#role.name, term: this.#ballot.term };
  }

  tick(): void {
    if (this.#role.name === "leader") this.#role.leadership.broadcast();
    else if (++this.#quietTicks >= this.#patienceTicks) this.#campaign("pre-candidate");
  }

  /** Undefined unless this server leads. The command took effect if an entry with this very id is committed. */
  propose(command: Command): EntryId | undefined {
    return this.#role.name === "leader" ? this.#role.leadership.append({ command }) : undefined;
  }

  receive(message: Message<Command, State>): void {
    const isForecast = "pre" in message && message.pre && (message.kind === "vote-request" || message.granted);
    if (message.term > this.#ballot.term && !isForecast) {
      this.#ballot = { term: message.term, votedFor: null };
      this.#role = { name: "follower", leader: undefined };
    }
    if (message.kind === "vote-request") this.#considerVote(message);
    else if (message.kind === "vote") this.#countVote(message);
    else if (message.kind === "append" || message.kind === "snapshot") this.#follow(message);
    else if (message.term === this.#ballot.term && this.#role.name === "leader") {
      this.#role.leadership[message.kind](message.from, message.index);
    }
  }

  /** Undefined if there is nothing to do. */
  takeEffects(): Effects<Command, State> | undefined {
    const ballot = this.#ballot === this.#handedBallot ? undefined : this.#ballot;
    const { snapshot, entries, committed } = this.#log.takeEffects();
    const messages = this.#outbox;
    this.#handedBallot = this.#ballot;
    this.#outbox = [];
    const isIdle = !ballot && !snapshot && entries.length + messages.length + committed.length === 0;
    return isIdle ? undefined : { ballot, snapshot, entries, messages, committed };
  }

  /** Reports that these effects are durable. */
  stored({ entries }: Effects<Command, State>): void {
    const last = entries.at(-1);
    if (last && this.#role.name === "leader" && this.#log.has(last)) {
      this.#role.leadership.accepted(this.#id, last.index);
    }
  }

  /** Takes the state that all effects so far have built, and gives what may be stored in place of the old log. */
  compact(state: State): Stored<Command, State> {
    this.#log.compact(state);
    const { snapshot } = this.#log;
    return { ballot: this.#ballot, snapshot, entries: this.#log.after(snapshot.index) };
  }

  #campaign(name: "pre-candidate" | "candidate"): void {
    const pre = name === "pre-candidate";
    const term = this.#ballot.term + 1;
    if (!pre) this.#ballot = { term, votedFor: this.#id };
    this.#role = { name, votes: new Set() };
    this.#restartTimer();
    for (const voter of this.#log.snapshot.voters) {
      if (voter !== this.#id) this.#send(voter, { kind: "vote-request", pre, last: this.#log.last }, term);
    }
    this.#countVote({ from: this.#id, term, pre, granted: true });
  }

  #considerVote({ from, term, pre, last }: { from: ServerId; term: number; pre: boolean; last: EntryId }): void {
    const isFree = pre
      ? term > this.#ballot.term && !this.#hearsLeader()
      : term === this.#ballot.term && (this.#ballot.votedFor ?? from) === from;
    const granted = isFree && !this.#log.isAheadOf(last);
    if (granted && !pre) {
      this.#ballot = { term, votedFor: from };
      this.#restartTimer();
    }
    this.#send(from, { kind: "vote", pre, granted }, granted ? term : this.#ballot.term);
  }

  #countVote({ from, term, pre, granted }: { from: ServerId; term: number; pre: boolean; granted: boolean }): void {
    const role = this.#role;
    const { voters } = this.#log.snapshot;
    if (role.name !== (pre ? "pre-candidate" : "candidate") || term !== this.#ballot.term + Number(pre)) return;
    if (!granted || !voters.includes(from) || role.votes.add(from).size <= voters.length / 2) return;
    if (pre) this.#campaign("candidate");
    else this.#lead();
  }

  #lead(): void {
    const leadership = new Leadership(this.#id, this.#ballot.term, this.#log, (to, body) => this.#send(to, body));
    this.#role = { name: "leader", leadership };
    // Committing this entry commits whatever earlier leaders left.
    leadership.append({});
  }

  #follow(message: Message<Command, State> & { kind: "append" | "snapshot" }): void {
    if (message.term < this.#ballot.term) {
      // Only our term matters, which deposes the sender.
      this.#send(message.from, { kind: "rejected", index: this.#log.last.index });
      return;
    }
    this.#role = { name: "follower", leader: message.from };
    this.#restartTimer();
    if (message.kind === "snapshot") this.#log.restore(message.snapshot);
    const committed = { kind: "accepted", index: this.#log.commitIndex } as const;
    this.#send(message.from, message.kind === "snapshot" ? committed : this.#append(message));
  }

  #append(message: MessageBody<Command, State> & { kind: "append" }): MessageBody<Command, State> {
    const { previous, entries, commitIndex } = message;
    // What is committed matches every later leader's log, also where a snapshot hides its terms.
    const known = this.#log.commitIndex;
    if (previous.index > known && !this.#log.has(previous)) {
      return { kind: "rejected", index: this.#log.lastPossibleMatch(previous) };
    }
    this.#log.append(entries.filter((entry) => entry.index > known));
    const index = Math.max(known, previous.index + entries.length);
    this.#log.commit(Math.min(commitIndex, index));
    return { kind: "accepted", index };
  }

  #hearsLeader(): boolean {
    const role = this.#role;
    if (role.name === "leader") return true;
    return role.name === "follower" && role.leader !== undefined && this.#quietTicks < electionTicks;
  }

  #restartTimer(): void {
    this.#quietTicks = 0;
    this.#patienceTicks = Math.floor(electionTicks * (1 + this.#fraction()));
  }

  #send(to: ServerId, body: MessageBody<Command, State>, term = this.#ballot.term): void {
    this.#outbox.push({ ...body, from: this.#id, to, term });
  }
}
