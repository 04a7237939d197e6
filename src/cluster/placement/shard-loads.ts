/** How many of the balancer's tablets each shard holds. Ring ranges are left out, since it cannot move them. */
import type { Metadata, NodeDefinition } from "../../model/cluster/metadata.ts";
import type { HostId, ShardAddress } from "../../model/cluster/tablet-map.ts";

export class ShardLoads {
  readonly #counts = new Map<HostId, number[]>();

  /** Without metadata, every shard starts empty. */
  constructor(metadata?: Metadata) {
    for (const node of metadata?.nodes.values() ?? []) this.#countsOf(node);
    for (const { table, tablets } of metadata?.placements.values() ?? []) {
      if (metadata?.keyspaces.get(table.keyspace)?.definition.initialTablets === null) continue;
      for (const { replicas } of tablets.tablets) {
        for (const { host, shard } of replicas) {
          const counts = this.#counts.get(host);
          if (counts) counts[shard] = (counts[shard] ?? 0) + 1;
        }
      }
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

  #countsOf({ host, shardCount }: NodeDefinition): number[] {
    const counts = this.#counts.get(host) ?? new Array<number>(shardCount).fill(0);
    this.#counts.set(host, counts);
    return counts;
  }
}
