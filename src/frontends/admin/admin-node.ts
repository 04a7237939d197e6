/** What the REST API asks of the node. `node/` implements it. */
import type { MetadataStore } from "../../model/cluster/metadata.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";

export type NodeState = "starting" | "serving" | "stopping";

export interface AdminNode {
  readonly version: string;
  readonly clusterName: string;
  readonly host: HostId;
  readonly metadata: MetadataStore;
  state(): NodeState;
  /** On every shard. Without storage ids, all tables. */
  flush(storageIds?: number[]): Promise<void>;
  compact(storageIds?: number[]): Promise<void>;
}
