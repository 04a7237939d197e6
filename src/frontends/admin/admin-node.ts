/** What the REST API asks of the node. `node/` implements it. */

import type { MetadataStore } from "../../model/cluster/metadata.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { DictionaryService } from "../../services/dictionaries/dictionary-service.ts";
import type { NodeMaintenance } from "../../services/maintenance/node-maintenance.ts";
import type { Snapshots } from "../../services/snapshots/snapshots.ts";

export type NodeState = "starting" | "serving" | "stopping";

export interface AdminNode {
  readonly version: string;
  readonly clusterName: string;
  readonly host: HostId;
  readonly metadata: MetadataStore;
  readonly cluster: ClusterAdmin;
  readonly dictionaries: Pick<DictionaryService, "retrain" | "estimate">;
  readonly maintenance: NodeMaintenance;
  readonly snapshots: Snapshots;
  state(): NodeState;
  /** On every shard. Without storage ids, all tables. */
  flush(storageIds?: number[]): Promise<void>;
  compact(storageIds?: number[]): Promise<void>;
}

export interface ClusterAdmin {
  /** This node first. */
  members(): Promise<Member[]>;
  /** Of group 0, as far as this node knows. */
  leader(): HostId | undefined;
  readBarrier(limitMs: number): Promise<void>;
  snapshotMetadata(limitMs: number): Promise<void>;
  /** A time after that of every hint that this node has made so far. */
  hintClock(): Promise<number>;
  /** Gives whether the point was reached within the limit. */
  awaitHints(point: SyncPoint, limitMs: number, signal: AbortSignal): Promise<boolean>;
}

export interface Member {
  readonly host: HostId;
  readonly address: string;
  readonly isAlive: boolean;
  readonly loadBytes: number;
}

/** The hints that one node made before a time, for some nodes or, without any, for all. */
export interface SyncPoint {
  readonly origin: HostId;
  readonly before: number;
  readonly targets: readonly HostId[];
}
