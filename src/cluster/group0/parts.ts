/**
 * What a node gives to group 0. A start goes:
 *
 * 1. Every shard makes a `ShardMetadata`, which is empty at first.
 * 2. Shard 0 calls `Group0.open`, which needs only the disk. After it, every shard has all that this node ever had.
 * 3. Once other nodes can be reached, shard 0 calls `join`. After it, the metadata holds this node as it runs now.
 */
import type { MetadataCommand, MetadataStore } from "../../model/cluster/metadata.ts";
import type { Endpoint, Env } from "../../platform/env.ts";
import type { Entry, Status } from "../../raft/protocol.ts";
import type { Liveness } from "../liveness.ts";
import type { Messaging } from "../messaging/messaging.ts";

export interface Group0Parts {
  readonly env: Env;
  readonly messaging: Messaging;
  readonly liveness: Liveness;
  /** Shard 0's. */
  readonly metadata: MetadataStore;
  readonly workDirectory: string;
  readonly observer?: Group0Observer | undefined;
}

/** How a node reaches others before it knows their ids. */
export interface Contacts {
  /** Where the others reach this node. */
  readonly self: Endpoint;
  /** Resolved. They may include this node, under any of its addresses. */
  readonly seeds: readonly Endpoint[];
}

/** Sees what Raft does on one node, so that a simulation can compare the nodes. */
export interface Group0Observer {
  /** Whenever the role, the term or the known leader has changed, and the term is durable. */
  statusChanged(status: Status): void;
  /** In order, but for gaps where a snapshot stands in. A restart applies the entries after its snapshot again. */
  applied(entry: Entry<MetadataCommand>): void;
}
