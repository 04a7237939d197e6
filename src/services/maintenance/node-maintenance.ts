/** The way from any shard to the files of the whole node. */
import type { Messaging } from "../../cluster/messaging/messaging.ts";
import { ProcedureSet, type RequestOf, type ResponseOf } from "../../cluster/messaging/procedure-set.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { MetadataStore } from "../../model/cluster/metadata.ts";
import type { Storage } from "../../storage/storage.ts";
import { type ShardOperations, shardOperations } from "./shard-operations.ts";

const procedures = new ProcedureSet<ShardOperations>(verbs.maintain);

export class NodeMaintenance {
  readonly #messaging: Messaging;

  /** Also serves this shard's part. */
  constructor(messaging: Messaging, metadata: MetadataStore, storage: Storage) {
    const self = { shard: messaging.self.shard, count: messaging.shardCount };
    this.#messaging = messaging;
    procedures.serve(messaging, shardOperations(storage, metadata, self));
  }

  onShard<Name extends keyof ShardOperations>(
    shard: number,
    name: Name,
    request: RequestOf<ShardOperations[Name]>,
  ): Promise<ResponseOf<ShardOperations[Name]>> {
    return procedures.call(this.#messaging, { host: this.#messaging.self.host, shard }, name, request);
  }

  /** Waits for all of them also if one fails, so that none is still at work when the caller cleans up. */
  async onEveryShard<Name extends keyof ShardOperations>(
    name: Name,
    request: RequestOf<ShardOperations[Name]>,
  ): Promise<ResponseOf<ShardOperations[Name]>[]> {
    const calls = Array.from({ length: this.#messaging.shardCount }, (_, shard) => this.onShard(shard, name, request));
    await Promise.allSettled(calls);
    return Promise.all(calls);
  }
}
