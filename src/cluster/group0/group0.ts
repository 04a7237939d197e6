/**
 * Group 0 on shard 0. The shards take turns at changing the metadata, in the order they asked: if they raced instead,
 * a busy shard 0 would make every other shard's plan stale before it arrived.
 */
import { join } from "node:path";
import type { MetadataCommand, MetadataStore, NodeDefinition } from "../../model/cluster/metadata.ts";
import { startupError } from "../../model/errors.ts";
import type { Messaging } from "../messaging/messaging.ts";
import { planRegistration } from "../placement/register-node.ts";
import type { Contacts, Group0Parts } from "./parts.ts";
import { awaitMetadataTurn, proposeMetadata, publishMetadata } from "./procedures.ts";
import { ReplicatedLog } from "./replicated-log.ts";

export class Group0 {
  readonly #log: ReplicatedLog;
  /** Resolves when the turn that was given out last is over. Messaging bounds the number of those waiting. */
  #lastTurn = Promise.resolve();
  #endTurn = () => {};

  readonly #metadata: MetadataStore;

  static async open({ env, messaging, metadata, workDirectory }: Group0Parts): Promise<Group0> {
    const log = await ReplicatedLog.open(env, join(workDirectory, "group0"), messaging.self.host, {
      publish: async (publication) => (await publishMetadata.callEveryShard(messaging, publication))[0] as boolean[],
      current: () => metadata.current,
    });
    return new Group0(log, messaging, metadata);
  }

  /** Founds a cluster, joins the one that the seeds lead to, or brings a member's definition up to date. */
  async join(node: NodeDefinition, contacts: Contacts): Promise<void> {
    if (contacts.seeds.some((seed) => !Bun.deepEquals(seed, contacts.self)))
      throw startupError("Seeds are not supported");
    await this.#metadata.change((current) => planRegistration(current, node));
  }

  private constructor(log: ReplicatedLog, messaging: Messaging, metadata: MetadataStore) {
    this.#metadata = metadata;
    this.#log = log;
    awaitMetadataTurn.serve(messaging, () => this.#awaitTurn());
    proposeMetadata.serve(messaging, (command) => this.#propose(command));
  }

  /** Lets the changes that are waiting finish, and refuses later ones. */
  async stop(): Promise<void> {
    await this.#awaitTurn();
    await this.#log.close().finally(this.#endTurn);
  }

  async #awaitTurn(): Promise<undefined> {
    const previous = this.#lastTurn;
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#lastTurn = promise;
    await previous;
    this.#endTurn = resolve;
    await this.#log.snapshotIfDue();
  }

  async #propose(command: MetadataCommand | undefined): Promise<boolean> {
    try {
      return command === undefined || (await this.#log.commit(command));
    } finally {
      this.#endTurn();
    }
  }
}
