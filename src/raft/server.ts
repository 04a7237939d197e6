/**
 * One member of a Raft group, as a pure state machine: ticks, messages and requests go in, and `takeEffects` says
 * what to store, send and apply. It does no I/O and never waits, so its state cannot change under it.
 *
 * A server that misses its leader first asks whether it would win (the pre-vote), and only then enters a new term.
 * One that was cut off, or removed without knowing it, therefore cannot unseat a working leader.
 */
import { assert } from "../model/errors.ts";
import { hasVote, isQuorum, isSoleVoter, membersOf } from "./configuration.ts";
import { Leadership } from "./leadership.ts";
import { defaultLimits, type Limits } from "./limits.ts";
import { RaftLog } from "./log.ts";
import type { FollowerState } from "./progress.ts";
import type * as raft from "./protocol.ts";
import type { ServerId } from "./protocol.ts";
import { Requests } from "./requests.ts";

export interface ServerOptions {
  readonly id: ServerId;
  /** Unique to this start of this server. */
  readonly session: string;
  /** Gives random numbers in [0, 1), which keep candidates from tying for ever. */
  readonly fraction: () => number;
  readonly limits?: Partial<Limits>;
}

type Role<Command, State> =
  | { readonly name: "follower"; readonly leader: ServerId | undefined }
  | { readonly name: "pre-candidate" | "candidate"; readonly votes: Set<ServerId> }
  | { readonly name: "leader"; readonly leadership: Leadership<Command, State> };

const leaderless = { name: "follower", leader: undefined } as const;

export class RaftServer<Command, State> {
  readonly #id: ServerId;
  readonly #fraction: () => number;
  readonly #limits: Limits;
  readonly #log: RaftLog<Command, State>;
  readonly #requests: Requests<Command>;
  #ballot: raft.Ballot;
  #handedBallot: raft.Ballot;
  #handedCommitIndex: number;
  #role: Role<Command, State> = leaderless;
  #outbox: raft.Message<Command, State>[] = [];
  #quietTicks = 0;
  #patienceTicks = 0;

  constructor({ id, session, fraction, limits }: ServerOptions, stored: raft.Stored<Command, State>) {
    this.#id = id;
    this.#fraction = fraction;
    this.#limits = { ...defaultLimits, ...limits };
    this.#log = new RaftLog(stored);
    this.#requests = new Requests(session, (body) => this.#send(this.status.leader, body));
    this.#ballot = stored.ballot;
    this.#handedBallot = stored.ballot;
    this.#handedCommitIndex = this.#log.commitIndex;
    this.#restartTimer();
    if (isSoleVoter(this.configuration, id)) this.#campaign("pre-candidate");
  }

  get status(): raft.Status {
    const role = this.#role;
    const leader = role.name === "leader" ? this.#id : role.name === "follower" ? role.leader : undefined;
    return { role: role.name, term: this.#ballot.term, leader };
  }

  /** The latest, committed or not. */
  get configuration(): raft.Configuration {
    return this.#log.configuration;
  }

  get commitIndex(): number {
    return this.#log.commitIndex;
  }

  /** Undefined unless this server leads. */
  get followers(): ReadonlyMap<ServerId, FollowerState> | undefined {
    return this.#leadership?.followers;
  }

  tick(): void {
    const leadership = this.#leadership;
    leadership?.tick();
    if (leadership && !leadership.hasQuorum) this.#follow(undefined);
    if (!leadership && ++this.#quietTicks >= this.#patienceTicks) this.#campaign("pre-candidate");
    this.#requests.repeat(this.#ballot.term);
  }

  /** Gives the number under which the outcome will come; undefined if no leader is known, or too many are open. */
  propose(command: Command): number | undefined {
    const isFull = this.#requests.openProposals >= this.#limits.openProposals;
    return isFull || this.status.leader === undefined ? undefined : this.#requests.propose(this.#ballot.term, command);
  }

  /** Gives a barrier's number. When it is passed, this server has applied all that was committed before this call. */
  readBarrier(): number {
    return this.#requests.readBarrier();
  }

  /** False unless this server leads and is ready for it. Members that are in neither list are removed. */
  reconfigure(voters: readonly ServerId[], nonVoters: readonly ServerId[]): boolean {
    assert(voters.length > 0 && !voters.some((id) => nonVoters.includes(id)), "a group has voters, and they vote");
    return this.#leadership?.reconfigure(voters, nonVoters) ?? false;
  }

  /** To the voter best placed for it, unless one is named. False if that cannot even be tried. */
  transferLeadership(to?: ServerId): boolean {
    return this.#leadership?.handOver(to) ?? false;
  }

  receive(message: raft.Message<Command, State>): void {
    const isForecast = "pre" in message && message.pre && (message.kind === "vote-request" || message.granted);
    if (message.term > this.#ballot.term && !isForecast) {
      this.#ballot = { term: message.term, votedFor: null };
      if (this.#leadership) this.#restartTimer();
      this.#role = leaderless;
    }
    if (message.kind === "vote-request") this.#considerVote(message);
    else if (message.kind === "vote") this.#countVote(message);
    else if (message.term === this.#ballot.term) this.#receiveInTerm(message.from, message);
    // Only our term matters, which deposes the sender.
    else if (message.kind === "append") this.#send(message.from, { kind: "rejected", tried: 0, index: 0, round: 0 });
  }

  /** Undefined if there is nothing to do. */
  takeEffects(): raft.Effects<Command, State> | undefined {
    const { snapshot, entries, committed } = this.#log.takeEffects();
    const ballot = this.#ballot === this.#handedBallot ? undefined : this.#ballot;
    const commitIndex = snapshot || entries.length > 0 || this.#mustStoreCommit ? this.commitIndex : undefined;
    const outcomes = this.#requests.settle(snapshot?.term, committed);
    const passedBarrier = this.#requests.passBarrier(this.commitIndex);
    const messages = this.#outbox;
    this.#handedBallot = this.#ballot;
    this.#handedCommitIndex = commitIndex ?? this.#handedCommitIndex;
    this.#outbox = [];
    const isIdle = !ballot && commitIndex === undefined && !passedBarrier && messages.length + committed.length === 0;
    return isIdle
      ? undefined
      : { ballot, snapshot, entries, commitIndex, messages, committed, outcomes, passedBarrier };
  }

  /** Reports that these effects are durable. */
  stored({ entries }: raft.Effects<Command, State>): void {
    const last = entries.at(-1);
    if (last && this.#log.has(last)) this.#leadership?.stored(last.index);
    this.#resignIfRemoved();
  }

  /** Takes the state that all effects so far have built, and gives what may be stored in place of the old log. */
  compact(state: State): raft.Stored<Command, State> {
    this.#log.compact(state);
    const { snapshot, commitIndex } = this.#log;
    return { ballot: this.#ballot, snapshot, entries: this.#log.after(snapshot.index), commitIndex };
  }

  get #leadership(): Leadership<Command, State> | undefined {
    return this.#role.name === "leader" ? this.#role.leadership : undefined;
  }

  /** A sole voter saves itself the write: after a restart it commits its whole log again, at once. */
  get #mustStoreCommit(): boolean {
    return this.commitIndex > this.#handedCommitIndex && !isSoleVoter(this.configuration, this.#id);
  }

  #receiveInTerm(from: ServerId, message: raft.FromLeader<Command, State> | raft.ToLeader<Command>): void {
    switch (message.kind) {
      case "append":
        this.#follow(from);
        this.#send(from, this.#append(message));
        break;
      case "snapshot":
        this.#follow(from);
        this.#log.restore(message.snapshot);
        this.#send(from, { kind: "accepted", index: this.commitIndex, round: 0 });
        break;
      case "barrier":
        this.#requests.confirmBarrier(message.id, message.index);
        break;
      case "take-over":
        this.#campaign("candidate");
        break;
      default:
        this.#leadership?.receive(from, message);
        this.#resignIfRemoved();
    }
  }

  #campaign(name: "pre-candidate" | "candidate"): void {
    this.#follow(undefined);
    // One whose removal is not committed may hold the only log that can win, though its own vote does not count.
    const configurations = [this.configuration, this.#log.configurationAt(this.commitIndex)];
    if (!configurations.some((configuration) => hasVote(configuration, this.#id))) return;
    const pre = name === "pre-candidate";
    const term = this.#ballot.term + 1;
    if (!pre) this.#ballot = { term, votedFor: this.#id };
    this.#role = { name, votes: new Set() };
    for (const member of membersOf(this.configuration)) {
      if (member === this.#id || !hasVote(this.configuration, member)) continue;
      this.#send(member, { kind: "vote-request", pre, last: this.#log.last }, term);
    }
    this.#countVote({ from: this.#id, term, pre, granted: true });
  }

  /** Whether this server has a vote is for the candidate to know, whose configuration may be newer. */
  #considerVote({ from, term, pre, last }: { from: ServerId; term: number; pre: boolean; last: raft.EntryId }): void {
    const hearsLeader = this.status.leader !== undefined && this.#quietTicks < this.#limits.electionTicks;
    const isFree = pre
      ? term > this.#ballot.term && !hearsLeader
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
    if (role.name !== (pre ? "pre-candidate" : "candidate") || term !== this.#ballot.term + Number(pre)) return;
    if (granted) role.votes.add(from);
    if (!isQuorum(this.configuration, (id) => role.votes.has(id))) return;
    if (pre) this.#campaign("candidate");
    else this.#lead();
  }

  #lead(): void {
    const { term } = this.#ballot;
    const leadership = new Leadership(this.#id, term, this.#log, this.#limits, (to, body) => this.#send(to, body));
    this.#role = { name: "leader", leadership };
    this.#restartTimer();
    this.#requests.repeat(term);
  }

  #resignIfRemoved(): void {
    if (!this.#leadership?.isRemoved) return;
    this.transferLeadership();
    this.#follow(undefined);
  }

  #follow(leader: ServerId | undefined): void {
    const isNew = leader !== this.status.leader;
    this.#role = { name: "follower", leader };
    this.#restartTimer();
    if (isNew) this.#requests.repeat(this.#ballot.term);
  }

  #append(message: raft.FromLeader<Command, State> & { kind: "append" }): raft.ToLeader<Command> {
    const { previous, entries, commitIndex, round } = message;
    // What is committed matches every later leader's log, also where a snapshot hides its terms.
    const known = this.commitIndex;
    if (previous.index > known && !this.#log.has(previous)) {
      return { kind: "rejected", tried: previous.index, index: this.#log.lastPossibleMatch(previous), round };
    }
    this.#log.append(entries.filter((entry) => entry.index > known));
    const index = Math.max(known, previous.index + entries.length);
    this.#log.commit(Math.min(commitIndex, index));
    return { kind: "accepted", index, round };
  }

  #restartTimer(): void {
    this.#quietTicks = 0;
    this.#patienceTicks = Math.floor(this.#limits.electionTicks * (1 + this.#fraction()));
  }

  #send(to: ServerId | undefined, body: raft.MessageBody<Command, State>, term = this.#ballot.term): void {
    if (to === undefined) return;
    const message = { ...body, from: this.#id, to, term };
    if (to === this.#id) this.receive(message);
    else if (this.#outbox.length < this.#limits.queuedMessages) this.#outbox.push(message);
  }
}
