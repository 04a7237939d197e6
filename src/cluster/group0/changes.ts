/**
 * The life of a change of metadata, as shard 0 leads it:
 *
 * 1. It waits for its turn. Turns go in the order asked, or a busy shard 0 would make every other shard's plan stale.
 * 2. It lets nodes go first that lost an earlier race, and passes a read barrier. Its shard then plans.
 * 3. Its command goes into the log. If another node's got in first, it keeps its turn and goes back to step 2.
 * 4. It ends its turn, and gives the other live nodes a moment to apply it.
 */
import type { MetadataCommand } from "../../model/cluster/metadata.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { isFailure, noAnswer, storageError } from "../../model/errors.ts";
import { isSoleVoter } from "../../raft/configuration.ts";
import { requireAlive } from "../liveness.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";
import type { Conditions } from "./conditions.ts";
import type { Group0Parts } from "./parts.ts";
import { awaitMetadataTurn, type Plan, proposeMetadata } from "./procedures.ts";
import type { ReplicatedLog } from "./replicated-log.ts";

/** Counted from when the change was asked for, or from the last sign of a quorum if that is later. */
export const quorumTimeoutMs = 5000;
/** The longest wait for one node that has precedence. */
const precedenceTimeoutMs = 1000;
/** The longest wait for another node to apply a change: for any live node, and for one that it must reach. */
const followTimeoutMs = 1000;
const reachTimeoutMs = 10_000;

const mayTakeEffect = "The change may still take effect";

/** Answers whether every shard of the node has reached that version in that time. */
const awaitVersion = new Procedure<{ version: number; timeoutMs: number }, boolean>(verbs.awaitMetadataVersion);

export class Changes {
  readonly #parts: Group0Parts;
  readonly #log: ReplicatedLog;
  readonly #conditions: Conditions;
  readonly #self: HostId;
  /** Resolves when the turn that was given out last is over. Messaging bounds the number of those waiting. */
  #lastTurn = Promise.resolve();
  #turn = { askedAtMs: 0, end: () => {} };
  #quorumSeenAtMs = -Infinity;

  constructor(parts: Group0Parts, log: ReplicatedLog, conditions: Conditions) {
    const { messaging } = parts;
    this.#parts = parts;
    this.#log = log;
    this.#conditions = conditions;
    this.#self = messaging.self.host;
    awaitMetadataTurn.serve(messaging, (mustReach) => this.#begin(mustReach));
    proposeMetadata.serve(messaging, (plan) => this.#propose(plan));
    awaitVersion.serve(messaging, ({ version, timeoutMs }) => this.#awaitVersion(version, timeoutMs));
  }

  /** Resolves when the changes that are waiting now have had their turns. */
  get drained(): Promise<void> {
    return this.#lastTurn;
  }

  async #begin(mustReach: readonly HostId[]): Promise<void> {
    requireAlive(this.#parts.liveness, mustReach);
    const askedAtMs = this.#nowMs;
    const previous = this.#lastTurn;
    const { promise, resolve: end } = Promise.withResolvers<void>();
    this.#lastTurn = promise;
    await previous;
    this.#turn = { askedAtMs, end };
    await this.#prepare().catch(this.#abandonTurn);
  }

  async #prepare(): Promise<void> {
    const { precedence } = this.#log;
    for (const host of precedence.aheadOf(this.#self)) {
      const isDone = () => !precedence.has(host) || !this.#parts.liveness.isAlive(host);
      if (!(await this.#conditions.until(isDone, Math.min(precedenceTimeoutMs, this.#timeLeftMs)))) {
        precedence.forget(host);
      }
    }
    if (!(await this.#log.readBarrier(this.#timeLeftMs))) throw this.#noQuorum("Nothing was changed");
    this.#quorumSeenAtMs = this.#nowMs;
  }

  async #propose({ command, version, mustReach }: Plan): Promise<boolean> {
    if (command && !(await this.#commit(command, mustReach).catch(this.#abandonTurn))) {
      await this.#prepare().catch(this.#abandonTurn);
      return false;
    }
    this.#endTurn();
    // Also without a command: a client that is told that a table exists will use it next.
    await this.#spread(command ? version + 1 : version, mustReach);
    return true;
  }

  /** A command applies to one version only, so it can be proposed again until that version has passed. */
  async #commit(command: MetadataCommand, mustReach: readonly HostId[]): Promise<boolean> {
    requireAlive(this.#parts.liveness, mustReach);
    do {
      const isOver = await this.#log.propose(command, this.#timeLeftMs).catch(this.#explainInterruption);
      if (!isOver) throw this.#noQuorum(mayTakeEffect);
    } while (this.#log.published.version <= command.baseVersion);
    this.#quorumSeenAtMs = this.#nowMs;
    return this.#log.published.lastCommands.get(this.#self) === command.id;
  }

  readonly #explainInterruption = (error: unknown): never => {
    const othersMayHaveIt = isFailure(error, "storage") && !isSoleVoter(this.#log.server.configuration, this.#self);
    throw othersMayHaveIt ? storageError(`${error.message}. ${mayTakeEffect}`) : error;
  };

  readonly #abandonTurn = (error: unknown): never => {
    this.#endTurn();
    throw error;
  };

  #endTurn(): void {
    if (this.#log.precedence.has(this.#self)) {
      this.#log.precedence.forget(this.#self);
      // If this is lost, the others wait for this node once, and not for long.
      this.#log.propose({ baseVersion: 0, id: "", proposer: this.#self, changes: [] }, 0).catch(() => {});
    }
    this.#turn.end();
  }

  async #spread(version: number, mustReach: readonly HostId[]): Promise<void> {
    const { messaging, liveness } = this.#parts;
    const hosts = [...this.#log.published.nodes.keys()].filter((at) => liveness.isAlive(at) || mustReach.includes(at));
    const follows = (host: HostId) => {
      const timeoutMs = mustReach.includes(host) ? reachTimeoutMs : followTimeoutMs;
      if (host === this.#self) return this.#awaitVersion(version, Infinity);
      return awaitVersion.call(messaging, { host, shard: 0 }, { version, timeoutMs }, timeoutMs).catch(() => false);
    };
    const answers = await Promise.all(hosts.map(follows));
    const missed = hosts.filter((host, place) => !answers[place] && mustReach.includes(host));
    if (missed.length === 0) return;
    throw noAnswer(`The change has taken effect, but node ${missed.join(", ")} did not confirm that it has applied it`);
  }

  #awaitVersion(version: number, timeoutMs: number): Promise<boolean> {
    return this.#conditions.until(() => this.#log.published.version >= version, timeoutMs);
  }

  #noQuorum(consequence: string): Error {
    const { voters } = this.#log.server.configuration;
    const alive = voters.filter((host) => this.#parts.liveness.isAlive(host)).length;
    const found = `no quorum within ${quorumTimeoutMs} ms (${alive} of ${voters.length} voters seem to be alive)`;
    return noAnswer(`A change of schema or topology found ${found}. ${consequence}`);
  }

  get #timeLeftMs(): number {
    return Math.max(this.#turn.askedAtMs, this.#quorumSeenAtMs) + quorumTimeoutMs - this.#nowMs;
  }

  get #nowMs(): number {
    return this.#parts.env.clock.monotonicMs();
  }
}
