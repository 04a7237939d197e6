/** Carries out the effects of group 0's Raft server: stores its log, and publishes what it commits. */
import { emptyMetadata } from "../../model/cluster/apply.ts";
import type { Metadata, MetadataCommand } from "../../model/cluster/metadata.ts";
import { encodeSnapshot, type MetadataSnapshot } from "../../model/cluster/snapshot.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { assert, messageOf, startupError, storageError } from "../../model/errors.ts";
import type { Env } from "../../platform/env.ts";
import type { Effects } from "../../raft/protocol.ts";
import { RaftServer } from "../../raft/server.ts";
import { LogFile } from "./log-file.ts";
import type { Publication } from "./procedures.ts";

export interface Subscribers {
  /** Resolves once every shard has applied it, with whether each command took effect. */
  publish(publication: Publication): Promise<boolean[]>;
  /** What the publications so far have built. */
  current(): Metadata;
}

type Server = RaftServer<MetadataCommand, MetadataSnapshot>;
type Log = LogFile<MetadataCommand, MetadataSnapshot>;

/** The group has one voter, which needs neither ticks nor a transport. Its calls must not overlap. */
export class ReplicatedLog {
  readonly #env: Env;
  readonly #server: Server;
  readonly #file: Log;
  readonly #subscribers: Subscribers;
  #unpublishedSnapshot: MetadataSnapshot | undefined;
  /** After a failed write or sync nobody knows what the file holds, so nothing more is added to it. */
  #failure: Error | undefined;

  /** Resolves once every shard has all that was ever committed. */
  static async open(env: Env, directory: string, host: HostId, subscribers: Subscribers): Promise<ReplicatedLog> {
    const file: Log = new LogFile(env.disk, directory);
    try {
      const snapshot = { term: 0, index: 0, voters: [host], state: encodeSnapshot(emptyMetadata) };
      const stored = await file.open({ ballot: { term: 0, votedFor: null }, snapshot, entries: [] });
      if (!stored.snapshot.voters.includes(host)) {
        throw startupError(`${directory} belongs to node ${stored.snapshot.voters.join(", ")}, not to ${host}`);
      }
      const log = new ReplicatedLog(env, new RaftServer(host, stored, () => env.random.fraction()), file, subscribers);
      log.#unpublishedSnapshot = stored.snapshot.state;
      await log.#settle();
      return log;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  private constructor(env: Env, server: Server, file: Log, subscribers: Subscribers) {
    this.#env = env;
    this.#server = server;
    this.#file = file;
    this.#subscribers = subscribers;
  }

  /** Resolves once the command is durable and on every shard, with whether it took effect. */
  async commit(command: MetadataCommand): Promise<boolean> {
    if (this.#failure) throw this.#failure;
    assert(this.#server.propose(command), "a sole voter leads");
    try {
      return (await this.#settle()).at(-1) === true;
    } catch (error) {
      throw this.#fail(error);
    }
  }

  /** Never rejects: a failure shows in the next commit. */
  async snapshotIfDue(): Promise<void> {
    if (this.#failure || !this.#file.wantsSnapshot) return;
    const stored = this.#server.compact(encodeSnapshot(this.#subscribers.current()));
    await this.#file.replace(stored).catch((error) => this.#fail(error));
  }

  close(): Promise<void> {
    this.#failure = storageError("The node is stopping, and takes no more changes of schema");
    return this.#file.close();
  }

  /** Gives the outcomes of the commands that were committed on the way. */
  async #settle(): Promise<boolean[]> {
    let outcomes: boolean[] = [];
    for (let effects = this.#server.takeEffects(); effects; effects = this.#server.takeEffects()) {
      await this.#file.append(effects);
      this.#server.stored(effects);
      assert(effects.messages.length === 0, "a sole voter has nobody to talk to");
      if (effects.committed.length > 0) outcomes = outcomes.concat(await this.#publish(effects));
    }
    return outcomes;
  }

  #publish({ committed }: Effects<MetadataCommand, MetadataSnapshot>): Promise<boolean[]> {
    const snapshot = this.#unpublishedSnapshot;
    this.#unpublishedSnapshot = undefined;
    return this.#subscribers.publish({ snapshot, commands: committed.flatMap(({ command }) => command ?? []) });
  }

  #fail(error: unknown): Error {
    this.#failure = storageError(`The metadata log takes no changes until the node restarts: ${messageOf(error)}`);
    this.#env.log.error("group0", this.#failure.message);
    return this.#failure;
  }
}
