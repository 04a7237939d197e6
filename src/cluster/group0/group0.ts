/** Group 0 on shard 0: the Raft group of all nodes, whose log is the history of the cluster's metadata. */
import { join } from "node:path";
import { applyCommand, emptyMetadata } from "../../model/cluster/apply.ts";
import type { Metadata, NodeDefinition } from "../../model/cluster/metadata.ts";
import { encodeSnapshot } from "../../model/cluster/snapshot.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { assert, noAnswer, startupError, storageError } from "../../model/errors.ts";
import { formatUuid, randomUuid } from "../../model/uuid.ts";
import type { Configuration, Status } from "../../raft/protocol.ts";
import { planRegistration } from "../placement/register-node.ts";
import { Changes, quorumTimeoutMs } from "./changes.ts";
import { Conditions } from "./conditions.ts";
import { Discovery, discover, type Membership } from "./discovery.ts";
import { Joining } from "./joining.ts";
import { LogFile } from "./log-file.ts";
import type { Contacts, Group0Parts } from "./parts.ts";
import { type Group0File, type Group0Stored, ReplicatedLog } from "./replicated-log.ts";

/** How long a stop lets the waiting changes go on. */
const drainTimeoutMs = 1000;

export class Group0 {
  readonly #parts: Group0Parts;
  readonly #directory: string;
  readonly #file: Group0File;
  readonly #conditions: Conditions;
  #starting: Promise<ReplicatedLog> | undefined;
  #running: { readonly log: ReplicatedLog; readonly changes: Changes } | undefined;
  #stopping: Error | undefined;

  static async open(parts: Group0Parts): Promise<Group0> {
    const group0 = new Group0(parts);
    try {
      await group0.#file.load();
      if (group0.#file.exists) await group0.#run();
    } catch (error) {
      await group0.#file.close();
      throw error;
    }
    return group0;
  }

  private constructor(parts: Group0Parts) {
    this.#parts = parts;
    this.#directory = join(parts.workDirectory, "group0");
    this.#file = new LogFile(parts.env.disk, this.#directory, parts.messaging.self.host);
    this.#conditions = new Conditions(parts.env.clock);
  }

  /** Undefined until this node has found its cluster. */
  get status(): (Status & { readonly configuration: Configuration; readonly commitIndex: number }) | undefined {
    const server = this.#running?.log.server;
    return server && { ...server.status, configuration: server.configuration, commitIndex: server.commitIndex };
  }

  /**
   * Founds a cluster, joins the one that the seeds lead to, or brings a member's definition up to date. Where that
   * needs other nodes, it waits for them until `stop`.
   */
  async join(node: NodeDefinition, contacts: Contacts): Promise<void> {
    const joining = new Joining(this.#parts, node, contacts, this.#conditions);
    const discovery = new Discovery(this.#parts, contacts, this.#conditions);
    discover.serve(this.#parts.messaging, (caller) => {
      const membership = this.#membership;
      return membership ? { host: node.host, ...membership } : discovery.answer(caller);
    });
    if (this.#running) await joining.checkSeeds();
    else await this.#enter(node, discovery, joining);
    joining.admitOthers();
    await joining.register((timeoutMs) => this.#log.readBarrier(timeoutMs));
    await discovery.forget();
  }

  /** Resolves once every shard has all that was committed anywhere before the call. */
  async readBarrier(): Promise<void> {
    if (await this.#log.readBarrier(quorumTimeoutMs)) return;
    throw noAnswer(`The cluster's metadata found no quorum within ${quorumTimeoutMs} ms`);
  }

  /** Replaces this node's log by a snapshot, which otherwise happens when the log has grown. */
  snapshot(): Promise<void> {
    return this.#log.snapshot();
  }

  /** Tells whether this node led, and another does now. */
  transferLeadership(to?: HostId): Promise<boolean> {
    return this.#log.transferLeadership(to);
  }

  /** Lets the changes that are waiting finish, so the other shards must still be answering, and refuses later ones. */
  async stop(): Promise<void> {
    const stopping = storageError("The node is stopping, and takes no more changes of schema");
    this.#stopping = stopping;
    if (this.#running) {
      // Handing over only saves the others an election, and a second stop finds the waits ended.
      await this.#finishWork(this.#running.changes).catch(() => {});
    }
    this.#conditions.end(stopping);
    const log = await this.#starting?.catch(() => undefined);
    await log?.close(stopping);
  }

  get #log(): ReplicatedLog {
    assert(this.#running, "group 0 is used after it has found its cluster");
    return this.#running.log;
  }

  get #membership(): Membership | undefined {
    if (!this.#running || !this.#file.exists) return undefined;
    const { published, server } = this.#running.log;
    const { voters, formerVoters } = server.configuration;
    return { clusterId: published.clusterId, voters: [...voters, ...formerVoters] };
  }

  async #finishWork(changes: Changes): Promise<void> {
    await this.#conditions.allow(changes.drained, drainTimeoutMs);
    await this.#log.transferLeadership();
  }

  async #enter(node: NodeDefinition, discovery: Discovery, joining: Joining): Promise<void> {
    const found = await discovery.search();
    if (found?.voters.includes(node.host)) {
      // It could vote twice in a term, or against an entry that it had accepted.
      throw startupError(`This node is a voter of its cluster, but ${this.#directory} is missing: restore it`);
    }
    const clusterId = found?.clusterId ?? formatUuid(randomUuid(this.#parts.env.random));
    const empty = { ...emptyMetadata, clusterId };
    const changes = planRegistration(empty, node);
    const founding = { baseVersion: 0, id: clusterId, proposer: node.host, changes };
    this.#file.begin(found ? initialLog(empty, []) : initialLog(applyCommand(empty, founding), [node.host]));
    await this.#run();
    if (found) await joining.askForAdmission(clusterId, found.endpoint);
  }

  async #run(): Promise<void> {
    if (this.#stopping) throw this.#stopping;
    this.#starting = ReplicatedLog.start(this.#parts, this.#file, this.#conditions);
    const log = await this.#starting;
    this.#running = { log, changes: new Changes(this.#parts, log, this.#conditions) };
  }
}

/** The founder's log begins after index 0, so every other node gets its snapshot before any entry. */
function initialLog(metadata: Metadata, voters: readonly HostId[]): Group0Stored {
  const index = metadata.version;
  const configuration = { voters, formerVoters: [], nonVoters: [] };
  const snapshot = { term: 0, index, configuration, state: encodeSnapshot(metadata) };
  return { ballot: { term: 0, votedFor: null }, snapshot, entries: [], commitIndex: index };
}
