/** What the statements of one shard work with. `node/` wires it. */

import type { Peers } from "../cluster/gossip/node-state.ts";
import type { Messaging } from "../cluster/messaging/messaging.ts";
import type { Coordinator } from "../coordinator/coordinator.ts";
import type { MetadataStore } from "../model/cluster/metadata.ts";
import type { Builders, Mutation } from "../model/data/builders.ts";
import type { Page, ReadCommand } from "../model/data/read.ts";
import type { TimeUuidSource } from "../model/uuid.ts";
import type { Env } from "../platform/env.ts";
import type { NodeMaintenance } from "../services/maintenance/node-maintenance.ts";
import type { Snapshots } from "../services/snapshots/snapshots.ts";
import type { NodeInspector } from "./system-tables/node-inspector.ts";

/** Node options under their own names. Some change while the node runs, so read them at each use. */
export interface QuerySettings {
  readonly auto_snapshot: boolean;
  readonly query_tombstone_page_limit: number;
  readonly batch_size_warn_threshold_in_kb: number;
  readonly batch_size_fail_threshold_in_kb: number;
  readonly restrict_future_timestamp: boolean;
  readonly cql_duplicate_bind_variable_names_refer_to_same_variable: boolean;
  readonly max_partition_key_restrictions_per_query: number;
  readonly max_clustering_key_restrictions_per_query: number;
  readonly max_memory_for_unlimited_query_hard_limit: number;
}

export interface QueryContext {
  readonly env: Env;
  readonly settings: QuerySettings;
  readonly metadata: MetadataStore;
  readonly messaging: Messaging;
  readonly peers: Peers;
  readonly coordinator: Coordinator;
  readonly builders: Builders;
  readonly node: NodeInspector;
  readonly maintenance: NodeMaintenance;
  readonly snapshots: Snapshots;
  /** One a shard, so that each `now()` is later than the one before: `new TimeUuidSource(env.random)`. */
  readonly timeUuids: TimeUuidSource;
  /**
   * Runs a read over these mutations alone, which is how computed tables get the order, slicing and paging of stored
   * ones. Each mutation is consumed before the next is asked for. The page owns its bytes.
   */
  readTransient(mutations: Iterable<Mutation>, command: ReadCommand): Page;
}
