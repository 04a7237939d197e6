/**
 * Runs group 0's Raft server: gives it ticks and messages, and carries out its effects one batch at a time. Nothing
 * is published before the disk could bring it back, so a node's metadata never goes back across a crash.
 */
import { emptyMetadata } from "../../model/cluster/apply.ts";
import type { Metadata, MetadataCommand } from "../../model/cluster/metadata.ts";
import { encodeSnapshot, type MetadataSnapshot } from "../../model/cluster/snapshot.ts";
import { messageOf, storageError } from "../../model/errors.ts";
import { formatUuid, randomUuid } from "../../model/uuid.ts";
import type { Timer } from "../../platform/env.ts";
import type { Effects, Message, Status, Stored } from "../../raft/protocol.ts";
import { RaftServer } from "../../raft/server.ts";
import type { Conditions } from "./conditions.ts";
import { type LogFile, NoSpace } from "./log-file.ts";
import type { Group0Parts } from "./parts.ts";
import { Precedence } from "./precedence.ts";
import { publishMetadata } from "./procedures.ts";
import { Transport } from "./transport.ts";
import { reviewMembers } from "./voters.ts";

/** So a leader is missed after one to two seconds. */
const tickMs = 100;
const handoverTimeoutMs = 500;

export type Group0File = LogFile<MetadataCommand, MetadataSnapshot>;
export type Group0Stored = Stored<MetadataCommand, MetadataSnapshot>;
type Server = RaftServer<MetadataCommand, MetadataSnapshot>;
type Batch = Effects<MetadataCommand, MetadataSnapshot>;

export class ReplicatedLog {
  /** What every shard has. */
  published: Metadata = emptyMetadata;
  readonly precedence = new Precedence();
  readonly #parts: Group0Parts;
  readonly #file: Group0File;
  readonly #conditions: Conditions;
  readonly #transport: Transport<Message<MetadataCommand, MetadataSnapshot>>;
  /** The proposals that are waited for, until they have an outcome. */
  readonly #openProposals = new Set<number>();
  #server: Server;
  #passedBarrier = 0;
  #appliedIndex = -1;
  #reportedStatus: Status | undefined;
  #isSnapshotRequested = false;
  #working: Promise<void> | undefined;
  #ticker: Timer | undefined;
  /** The last failure to find space, until something has been stored again. */
  #shortage: Error | undefined;
  /** Set for good by a stop, or by a failure after which nobody knows what the file holds. */
  #ending: Error | undefined;

  /** The file must have been loaded or begun. Resolves once every shard has all that it ever had. */
  static async start(parts: Group0Parts, file: Group0File, conditions: Conditions): Promise<ReplicatedLog> {
    const log = new ReplicatedLog(parts, file, conditions);
    log.#work();
    await log.#working;
    const failure = log.#ending ?? log.#shortage;
    if (!failure) return log;
    await log.close(failure);
    throw failure;
  }

  private constructor(parts: Group0Parts, file: Group0File, conditions: Conditions) {
    this.#parts = parts;
    this.#file = file;
    this.#conditions = conditions;
    this.#server = this.#serverFromFile();
    this.#transport = new Transport(parts.messaging, this.#stored.snapshot.state.clusterId, this.#newId, (message) => {
      if (this.#ending) return;
      this.#server.receive(message);
      this.#work();
    });
  }

  get server(): Pick<Server, "status" | "configuration" | "commitIndex"> {
    return this.#server;
  }

  /** False if no quorum confirmed it in time. */
  readBarrier(timeoutMs: number): Promise<boolean> {
    const barrier = this.#server.readBarrier();
    return this.#until(() => this.#passedBarrier >= barrier, timeoutMs);
  }

  /** True once Raft has an outcome, and all that came before is published. What the command did shows there. */
  async propose(command: MetadataCommand, timeoutMs: number): Promise<boolean> {
    let proposal: number | undefined;
    const isOver = () => {
      if (proposal !== undefined) return !this.#openProposals.has(proposal);
      proposal = this.#server.propose(command);
      if (proposal === undefined) return false;
      this.#openProposals.add(proposal);
      this.#work();
      return false;
    };
    return this.#until(isOver, timeoutMs);
  }

  async snapshot(): Promise<void> {
    this.#isSnapshotRequested = true;
    await this.#until(() => !this.#isSnapshotRequested, Infinity);
    if (this.#shortage) throw this.#shortage;
  }

  /** Whether another node leads afterwards. */
  async transferLeadership(to?: string): Promise<boolean> {
    if (this.#ending || !this.#server.transferLeadership(to)) return false;
    const { host } = this.#parts.messaging.self;
    return this.#until(() => (this.#server.status.leader ?? host) !== host, handoverTimeoutMs);
  }

  async close(reason: Error): Promise<void> {
    this.#end(reason);
    await this.#working;
    await this.#file.close();
  }

  get #stored(): Group0Stored {
    return this.#file.stored as Group0Stored;
  }

  readonly #newId = () => formatUuid(randomUuid(this.#parts.env.random));

  #serverFromFile(): Server {
    const { env, messaging } = this.#parts;
    const options = { id: messaging.self.host, session: this.#newId(), fraction: () => env.random.fraction() };
    const commitIndex = Math.max(this.#stored.commitIndex, this.#appliedIndex);
    return new RaftServer(options, { ...this.#stored, commitIndex });
  }

  /** A node that is alone waits for nothing but its disk, and so for as long as that takes. */
  #until(holds: () => boolean, timeoutMs: number): Promise<boolean> {
    const server = this.#server;
    const check = () => {
      if (this.#ending || this.#server !== server) throw this.#ending ?? this.#shortage;
      return holds();
    };
    this.#work();
    return this.#conditions.until(check, server.followers?.size === 0 ? Infinity : timeoutMs);
  }

  #work(): void {
    if (this.#ending) return;
    // Starting in a microtask gathers the messages of one network read into one write.
    this.#working ??= Promise.resolve().then(() => this.#drain());
  }

  async #drain(): Promise<void> {
    try {
      for (let step = this.#nextStep(); step; step = this.#nextStep()) {
        await step;
        this.#conditions.check();
      }
    } catch (error) {
      if (error instanceof NoSpace) this.#startOver(error);
      else this.#fail(error);
    }
    this.#working = undefined;
    this.#keepTicking();
    this.#conditions.check();
  }

  #nextStep(): Promise<void> | undefined {
    if (this.#ending) return undefined;
    const server = this.#server;
    if (this.#appliedIndex < 0) return this.#publishStored();
    let effects = server.takeEffects();
    if (!effects && reviewMembers(server, this.published, this.#parts)) effects = server.takeEffects();
    if (effects) return this.#carryOut(effects, server.status);
    this.#report(server.status);
    return this.#isSnapshotRequested || this.#file.wantsSnapshot ? this.#compact() : undefined;
  }

  async #carryOut(effects: Batch, status: Status): Promise<void> {
    await this.#file.append(effects);
    if (effects.commitIndex !== undefined) this.#shortage = undefined;
    this.#server.stored(effects);
    this.#report(status);
    for (const message of effects.messages) this.#transport.send(message);
    await this.#publish(effects);
    for (const [proposal] of effects.outcomes) this.#openProposals.delete(proposal);
    this.#passedBarrier = effects.passedBarrier ?? this.#passedBarrier;
  }

  #publishStored(): Promise<void> {
    const { snapshot, entries, commitIndex } = this.#stored;
    return this.#publish({ snapshot, committed: entries.filter(({ index }) => index <= commitIndex) });
  }

  async #publish({ snapshot, committed }: Pick<Batch, "snapshot" | "committed">): Promise<void> {
    const entries = committed.filter(({ index }) => index > this.#appliedIndex);
    const commands = entries.flatMap(({ command }) => command ?? []);
    const { messaging, metadata, observer } = this.#parts;
    this.#appliedIndex = (entries.at(-1) ?? snapshot)?.index ?? this.#appliedIndex;
    for (const entry of entries) observer?.applied(entry);
    if (!snapshot && commands.length === 0) return;
    const [outcomes = []] = await publishMetadata.callEveryShard(messaging, { snapshot: snapshot?.state, commands });
    this.published = metadata.current;
    if (snapshot) this.precedence.clear();
    else this.precedence.note(commands, outcomes);
  }

  async #compact(): Promise<void> {
    try {
      await this.#file.replace(this.#server.compact(encodeSnapshot(this.published)));
      this.#shortage = undefined;
    } catch (error) {
      if (!(error instanceof NoSpace)) throw error;
      this.#noteShortage(error);
    }
    this.#isSnapshotRequested = false;
  }

  /** Nobody has heard of what could not be stored, so it is forgotten, as in a crash. The next event tries again. */
  #startOver(error: NoSpace): void {
    this.#noteShortage(error);
    this.#server = this.#serverFromFile();
    this.#passedBarrier = 0;
    this.#openProposals.clear();
  }

  #noteShortage({ message }: NoSpace): void {
    const shortage = storageError(`The metadata log takes no changes until there is disk space again: ${message}`);
    if (!this.#shortage) this.#parts.env.log.warn("group0", shortage.message);
    this.#shortage = shortage;
  }

  #fail(error: unknown): void {
    const failure = storageError(`The metadata log takes no changes until the node restarts: ${messageOf(error)}`);
    this.#parts.env.log.error("group0", failure.message);
    this.#end(failure);
  }

  #end(reason: Error): void {
    this.#ending = reason;
    this.#ticker?.cancel();
    this.#conditions.check();
  }

  /** A node that is alone keeps no timer. */
  #keepTicking(): void {
    if (this.#ending || this.#ticker || this.#server.followers?.size === 0) return;
    this.#ticker = this.#parts.env.clock.after(tickMs, () => {
      this.#ticker = undefined;
      this.#server.tick();
      this.#work();
      this.#keepTicking();
    });
  }

  #report(status: Status): void {
    const earlier = this.#reportedStatus;
    if (Bun.deepEquals(status, earlier)) return;
    this.#reportedStatus = status;
    this.#parts.observer?.statusChanged(status);
    const isNews = status.leader !== undefined && status.leader !== earlier?.leader && this.published.nodes.size > 1;
    if (isNews) this.#parts.env.log.info("group0", `Node ${status.leader} leads in term ${status.term}`);
  }
}
