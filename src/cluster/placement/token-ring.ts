/**
 * Placement by the token ring, which drivers compute for themselves and so must not differ: the range that ends at a
 * node's token belongs to the nodes met by walking on from there. Ranges are cut where a replica's shard changes.
 */
import type { Metadata, NodeDefinition } from "../../model/cluster/metadata.ts";
import { maxToken, minToken, type TabletDefinition } from "../../model/cluster/tablet-map.ts";
import type { Random } from "../../platform/env.ts";
import type { ReplicaPool } from "./replica-pools.ts";
import { lastTokenOfSlice, sliceOf } from "./token-slices.ts";

interface RingEntry {
  readonly token: bigint;
  readonly node: NodeDefinition;
}

/** A new node's places on the ring, in order. The least token is reserved: no key has it. */
export function randomTokens(random: Random, count: number): string[] {
  const tokens = new Set<bigint>();
  const drawn = new BigInt64Array(1);
  while (tokens.size < count) {
    random.fill(new Uint8Array(drawn.buffer));
    if (drawn[0] !== minToken) tokens.add(drawn[0] as bigint);
  }
  return [...tokens].sort(compareTokens).map(String);
}

export function ringTablets(metadata: Metadata, pools: ReplicaPool[]): TabletDefinition[] {
  const ring = [...metadata.nodes.values()]
    .flatMap((node) => node.tokens.map((token) => ({ token: BigInt(token), node })))
    .sort((left, right) => compareTokens(left.token, right.token));
  const tablets: TabletDefinition[] = [];
  let first = minToken;
  // One step past the last entry, the range wraps around to the first.
  for (let place = 0; place <= ring.length; place++) {
    const end = ring[place]?.token ?? maxToken;
    const nodes = replicasFrom(ring, place, pools);
    while (first <= end) {
      const replicas = nodes.map(({ host, shardCount }) => ({ host, shard: sliceOf(first, shardCount) }));
      const shardEnds = nodes.map(({ shardCount }) => lastTokenOfSlice(sliceOf(first, shardCount), shardCount));
      const last = [end, ...shardEnds].sort(compareTokens)[0] as bigint;
      tablets.push({ id: tablets.length, lastToken: String(last), replicas });
      first = last + 1n;
    }
  }
  return tablets;
}

function replicasFrom(ring: readonly RingEntry[], start: number, pools: ReplicaPool[]): NodeDefinition[] {
  return pools.flatMap((pool) => walk(ring, start, pool));
}

/** A node from a rack already taken is accepted only as often as there are more copies than racks. */
function walk(ring: readonly RingEntry[], start: number, pool: ReplicaPool): NodeDefinition[] {
  const chosen: NodeDefinition[] = [];
  let repeatsLeft = pool.copies - new Set(pool.nodes.map(pool.rackOf)).size;
  for (let step = 0; step < ring.length && chosen.length < pool.copies; step++) {
    const { node } = ring[(start + step) % ring.length] as RingEntry;
    if (!pool.nodes.includes(node) || chosen.includes(node)) continue;
    const repeatsRack = chosen.some((other) => pool.rackOf(other) === pool.rackOf(node));
    if (!repeatsRack || repeatsLeft-- > 0) chosen.push(node);
  }
  return chosen;
}

function compareTokens(left: bigint, right: bigint): number {
  return left < right ? -1 : Number(left > right);
}
