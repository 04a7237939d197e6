/** How many of the balancer's tablets each shard holds. Ring ranges are left out, since it cannot move them. */
import { emptyMetadata } from "../../model/cluster/apply.ts";
import type { Metadata, NodeDefinition, Placement } from "../../model/cluster/metadata.ts";
import type { HostId, ShardAddress, TabletMap } from "../../model/cluster/tablet-map.ts";

export class ShardLoads {
  readonly #counts = new Map<HostId, number[]>();

  /** Every shard starts empty unless the metadata says otherwise. */
  constructor(metadata: Metadata = emptyMetadata) {
    for (const node of metadata.nodes.values()) this.#countsOf(node);
    for (const { definition, tables } of metadata.keyspaces.values()) {
      if (definition.initialTablets === null) continue;
      for (const { storageId } of tables.values())
        this.#count((metadata.placements.get(storageId) as Placement).tablets);
    }
  }

  /** Tablets a shard, on average. */
  ofNode(node: NodeDefinition): number {
    return this.#countsOf(node).reduce((sum, count) => sum + count, 0) / node.shardCount;
  }

  /** Puts one more tablet on the node's least loaded shard. */
  assign(node: NodeDefinition): ShardAddress {
    const counts = this.#countsOf(node);
    const least = Math.min(...counts);
    const shard = counts.indexOf(least);
    counts[shard] = least + 1;
    return { host: node.host, shard };
  }

  #count({ tablets }: TabletMap): void {
    for (const { replicas } of tablets) {
      for (const { host, shard } of replicas) {
        const counts = this.#counts.get(host);
        if (counts) counts[shard] = (counts[shard] ?? 0) + 1;
      }
    }
  }

  #countsOf({ host, shardCount }: NodeDefinition): number[] {
    const counts = this.#counts.get(host) ?? new Array<number>(shardCount).fill(0);
    this.#counts.set(host, counts);
    return counts;
  }
}
