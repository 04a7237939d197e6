/**
 * One term of leading: taking proposals, deciding what is committed, confirming read barriers, changing the
 * configuration and handing over.
 *
 * Voters change by joint consensus: first an entry under which both the old and the new voters must agree, and once
 * that is committed, one with the new voters alone. Any leader that finds the first committed adds the second.
 */
import { hasVote, haveSameIds, isJoint, isQuorum, membersOf, quorumMark } from "./configuration.ts";
import type { Limits } from "./limits.ts";
import type { RaftLog } from "./log.ts";
import { type FollowerState, Progress } from "./progress.ts";
import type { Entry, EntryId, FromLeader, RequestId, ServerId, ToLeader } from "./protocol.ts";

type Send<Command, State> = (to: ServerId, body: FromLeader<Command, State>) => void;

export class Leadership<Command, State> {
  readonly #self: ServerId;
  readonly #term: number;
  readonly #log: RaftLog<Command, State>;
  readonly #limits: Limits;
  readonly #send: Send<Command, State>;
  readonly #followers = new Map<ServerId, Progress<Command, State>>();
  /** By session. Taking each session's proposals strictly in order is what makes a repeated one harmless. */
  readonly #nextSequences = new Map<string, number>();
  /** Each server's read barrier, which waits for a quorum to answer a round that began after it. */
  readonly #barriers = new Map<ServerId, { readonly id: RequestId; readonly round: number }>();
  #round = 0;
  /** The leader's own copy counts only once it is stored, like any other. */
  #storedIndex = 0;
  #handover: { readonly to: ServerId; ticksLeft: number } | undefined;

  constructor(self: ServerId, term: number, log: RaftLog<Command, State>, limits: Limits, send: Send<Command, State>) {
    this.#self = self;
    this.#term = term;
    this.#log = log;
    this.#limits = limits;
    this.#send = send;
    // Committing this entry commits whatever earlier leaders left.
    this.#append({});
  }

  get followers(): ReadonlyMap<ServerId, FollowerState> {
    return this.#followers;
  }

  /** A leader that a quorum no longer answers must make way, or those who still hear it would elect no other. */
  get hasQuorum(): boolean {
    const silenceOf = (id: ServerId) => this.#followers.get(id)?.silentTicks ?? 0;
    return isQuorum(this.#log.configuration, (id) => silenceOf(id) <= this.#limits.electionTicks);
  }

  /** A leader that removes itself from the voters leads until that is committed. */
  get isRemoved(): boolean {
    return this.#log.isConfigurationCommitted && !hasVote(this.#log.configuration, this.#self);
  }

  tick(): void {
    for (const follower of this.#followers.values()) follower.tick();
    if (this.#handover && --this.#handover.ticksLeft === 0) this.#handover = undefined;
    this.#broadcast();
  }

  receive(from: ServerId, message: ToLeader<Command>): void {
    const follower = this.#followers.get(from);
    if (!follower && from !== this.#self) return;
    if (message.kind === "proposal") this.#takeProposal(message);
    else if (message.kind === "barrier-request") this.#beginBarrier(from, message.id);
    else if (follower) {
      follower.heard(message.round);
      if (message.kind === "accepted") follower.accepted(message.index);
      else follower.rejected(message.tried, message.index);
      this.#advance();
      follower.replicate();
      if (from === this.#handover?.to) this.#urgeSuccessor(from);
    }
  }

  stored(index: number): void {
    this.#storedIndex = index;
    this.#advance();
  }

  /** False while an earlier change or a handover is under way, and early in the term. */
  reconfigure(voters: readonly ServerId[], nonVoters: readonly ServerId[]): boolean {
    const { configuration, isConfigurationCommitted } = this.#log;
    if (!this.#hasCommitted || !isConfigurationCommitted || isJoint(configuration) || this.#handover) return false;
    const formerVoters = haveSameIds(voters, configuration.voters) ? [] : configuration.voters;
    this.#append({ configuration: { voters, formerVoters, nonVoters } });
    return true;
  }

  /** Takes no proposals for up to an election timeout, so that the successor can catch up and win. */
  handOver(to = this.#bestSuccessor()): boolean {
    if (to === undefined || to === this.#self || !this.#log.configuration.voters.includes(to)) return false;
    this.#handover = { to, ticksLeft: this.#limits.electionTicks };
    this.#urgeSuccessor(to);
    return true;
  }

  /** Until then, the leader does not know how much of its log is committed. */
  get #hasCommitted(): boolean {
    return this.#log.termAt(this.#log.commitIndex) === this.#term;
  }

  #takeProposal({ id, oldestSequence, command }: ToLeader<Command> & { kind: "proposal" }): void {
    const expected = Math.max(this.#nextSequences.get(id.session) ?? 0, oldestSequence);
    if (id.sequence !== expected || this.#handover) return;
    this.#nextSequences.set(id.session, expected + 1);
    this.#append({ command, origin: id });
  }

  #beginBarrier(from: ServerId, id: RequestId): void {
    if (Bun.deepEquals(this.#barriers.get(from)?.id, id)) return;
    this.#barriers.set(from, { id, round: ++this.#round });
    this.#broadcast();
    this.#confirmBarriers();
  }

  #append(content: Omit<Entry<Command>, keyof EntryId>): void {
    const configuration = content.configuration ?? this.#log.configuration;
    if (!content.origin) this.#follow(membersOf(configuration));
    this.#log.append([{ term: this.#term, index: this.#log.last.index + 1, ...content }]);
    for (const follower of this.#followers.values()) follower.replicate();
  }

  #follow(members: readonly ServerId[]): void {
    for (const id of this.#followers.keys()) if (!members.includes(id)) this.#followers.delete(id);
    for (const id of members) {
      if (id === this.#self || this.#followers.has(id)) continue;
      const send = (body: FromLeader<Command, State>) => this.#send(id, body);
      this.#followers.set(id, new Progress(this.#log, this.#limits, () => this.#round, send));
    }
  }

  #broadcast(): void {
    for (const follower of this.#followers.values()) follower.contact();
  }

  #advance(): void {
    const log = this.#log;
    const onQuorum = quorumMark(log.configuration, (id) => this.#followers.get(id)?.matched ?? this.#storedIndex);
    // An older term's entry can be on a quorum and still be replaced. It commits only under one of ours.
    if (onQuorum > log.commitIndex && log.termAt(onQuorum) === this.#term) {
      log.commit(onQuorum);
      if (isJoint(log.configuration) && log.isConfigurationCommitted) {
        this.#append({ configuration: { ...log.configuration, formerVoters: [] } });
      }
      this.#broadcast();
    }
    this.#confirmBarriers();
  }

  #confirmBarriers(): void {
    if (this.#barriers.size === 0 || !this.#hasCommitted) return;
    const confirmed = quorumMark(
      this.#log.configuration,
      (id) => this.#followers.get(id)?.answeredRound ?? this.#round,
    );
    for (const [server, { id, round }] of this.#barriers) {
      if (round > confirmed) continue;
      this.#barriers.delete(server);
      this.#send(server, { kind: "barrier", id, index: this.#log.commitIndex });
    }
  }

  #bestSuccessor(): ServerId | undefined {
    const voters = [...this.#followers].filter(([id]) => this.#log.configuration.voters.includes(id));
    return voters.sort(([, a], [, b]) => a.silentTicks - b.silentTicks || b.matched - a.matched)[0]?.[0];
  }

  #urgeSuccessor(id: ServerId): void {
    if (this.#followers.get(id)?.matched === this.#log.last.index) this.#send(id, { kind: "take-over" });
  }
}
