/** A replication strategy as both allocators see it: pools of nodes, each of which holds so many copies. */
import type { Metadata, NodeDefinition, Replication } from "../../model/cluster/metadata.ts";

export interface ReplicaPool {
  readonly nodes: readonly NodeDefinition[];
  /** At least 1, and at most the number of nodes. */
  readonly copies: number;
  /** SimpleStrategy sees no racks. */
  rackOf(node: NodeDefinition): string;
}

export function replicaPools(metadata: Metadata, replication: Replication): ReplicaPool[] {
  const all = [...metadata.nodes.values()];
  if (replication.strategy === "SimpleStrategy") return poolOf(all, replication.factor, () => "");
  return Object.entries(replication.factors).flatMap(([datacenter, factor]) => {
    const nodes = all.filter((node) => node.datacenter === datacenter);
    return poolOf(nodes, factor, (node) => node.rack);
  });
}

function poolOf(nodes: NodeDefinition[], factor: number, rackOf: ReplicaPool["rackOf"]): ReplicaPool[] {
  const copies = Math.min(factor, nodes.length);
  return copies > 0 ? [{ nodes, copies, rackOf }] : [];
}
