/** Where a new table's data goes. */
import type { KeyspaceDefinition, Metadata } from "../../model/cluster/metadata.ts";
import type { TabletDefinition } from "../../model/cluster/tablet-map.ts";
import { balanceTablets } from "./balancer.ts";
import { replicaPools } from "./replica-pools.ts";
import { ringTablets } from "./token-ring.ts";

/** A factor above the number of nodes gives as many replicas as there are nodes; a factor of 0 gives none. */
export function allocateTablets(metadata: Metadata, keyspace: KeyspaceDefinition): TabletDefinition[] {
  const pools = replicaPools(metadata, keyspace.replication);
  const { initialTablets } = keyspace;
  return initialTablets === null ? ringTablets(metadata, pools) : balanceTablets(metadata, pools, initialTablets);
}
