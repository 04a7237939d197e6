/** Placement for tablet keyspaces: equal token ranges, a power of two of them, on the least loaded shards. */
import type { Metadata, NodeDefinition } from "../../model/cluster/metadata.ts";
import type { ShardAddress, TabletDefinition } from "../../model/cluster/tablet-map.ts";
import { configurationError } from "../../model/errors.ts";
import type { ReplicaPool } from "./replica-pools.ts";
import { ShardLoads } from "./shard-loads.ts";
import { lastTokenOfSlice } from "./token-slices.ts";

const defaultTabletsPerShard = 2;
export const maxInitialTablets = 16_384;

export function balanceTablets(metadata: Metadata, pools: ReplicaPool[], initialTablets: number): TabletDefinition[] {
  if (initialTablets > maxInitialTablets) {
    throw configurationError(`A table starts with at most ${maxInitialTablets} tablets, not ${initialTablets}`);
  }
  const wanted = initialTablets || Math.min(Math.max(1, ...pools.map(tabletsToFill)), maxInitialTablets);
  const count = 2 ** Math.ceil(Math.log2(wanted));
  const loads = new ShardLoads(metadata);
  return Array.from({ length: count }, (_, id) => ({
    id,
    lastToken: String(lastTokenOfSlice(id, count)),
    replicas: pools.flatMap((pool) => chooseReplicas(pool, loads)),
  }));
}

function tabletsToFill({ nodes, copies }: ReplicaPool): number {
  return (defaultTabletsPerShard * nodes.reduce((sum, node) => sum + node.shardCount, 0)) / copies;
}

/** Spreading over racks comes before load, since a rack fails as one. */
function chooseReplicas(pool: ReplicaPool, loads: ShardLoads): ShardAddress[] {
  const chosen: NodeDefinition[] = [];
  const rackMates = (node: NodeDefinition) => chosen.filter((other) => pool.rackOf(other) === pool.rackOf(node)).length;
  const better = (best: NodeDefinition, node: NodeDefinition) =>
    (rackMates(node) - rackMates(best) || loads.ofNode(node) - loads.ofNode(best)) < 0 ? node : best;
  while (chosen.length < pool.copies) chosen.push(pool.nodes.filter((node) => !chosen.includes(node)).reduce(better));
  return chosen.map((node) => loads.assign(node));
}
