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
  readonly dictionaries: Pick<DictionaryService, "retrain" | "estimate">;
  readonly maintenance: NodeMaintenance;
  readonly snapshots: Snapshots;
  state(): NodeState;
  /** On every shard. Without storage ids, all tables. */
  flush(storageIds?: number[]): Promise<void>;
  compact(storageIds?: number[]): Promise<void>;
}
