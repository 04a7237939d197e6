/**
 * Group 0 on shard 0. The shards take turns at changing the metadata, in the order they asked: if they raced instead,
 * a busy shard 0 would make every other shard's plan stale before it arrived.
 */
import type { Metadata, MetadataCommand } from "../../model/cluster/metadata.ts";
import type { Env } from "../../platform/env.ts";
import type { Messaging } from "../messaging/messaging.ts";
import { awaitMetadataTurn, proposeMetadata, publishMetadata } from "./procedures.ts";
import { ReplicatedLog } from "./replicated-log.ts";

export class Group0 {
  readonly #log: ReplicatedLog;
  /** Resolves when the turn that was given out last is over. Messaging bounds the number of those waiting. */
  #lastTurn = Promise.resolve();
  #endTurn = () => {};

  /** `current` gives shard 0's metadata. */
  static async open(env: Env, messaging: Messaging, directory: string, current: () => Metadata): Promise<Group0> {
    const log = await ReplicatedLog.open(env, directory, messaging.self.host, {
      publish: async (publication) => (await publishMetadata.callEveryShard(messaging, publication))[0] as boolean[],
      current,
    });
    return new Group0(log, messaging);
  }

  private constructor(log: ReplicatedLog, messaging: Messaging) {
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
