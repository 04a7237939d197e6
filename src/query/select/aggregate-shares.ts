/** Deals the token ranges of an aggregate out to the shards that should compute them. */
import type { HostId, ShardAddress, Tablet } from "../../model/cluster/tablet-map.ts";
import { unknownTable } from "../prepare/scope.ts";
import { clipRanges } from "../restrictions/token-range.ts";
import type { BoundSelect } from "./bound-select.ts";

export interface Share {
  readonly shard: ShardAddress;
  /** In ring order. */
  readonly ranges: Array<BoundSelect["tokenRanges"][number]>;
}

export function sharesOf(select: BoundSelect, ranges: BoundSelect["tokenRanges"], failed: readonly HostId[]): Share[] {
  const { table } = select.plan;
  const placement = select.context.metadata.current.placements.get(table.storageId);
  if (!placement) throw unknownTable(table.name);
  const shares = new Map<string, Share>();
  for (const tablet of placement.tablets.tablets) {
    for (const range of clipRanges(ranges, tablet)) {
      const shard = nearestReplica(select, tablet, failed);
      const name = `${shard.host} ${shard.shard}`;
      const share = shares.get(name) ?? { shard, ranges: [] };
      share.ranges.push(range);
      shares.set(name, share);
    }
  }
  return [...shares.values()];
}

/**
 * The chosen shard reads at the request's consistency level, so for a local level it must be in this datacenter. A
 * tablet with no replica to choose stays here, where reading it gives the usual result or error.
 */
function nearestReplica({ context, request }: BoundSelect, { replicas }: Tablet, failed: readonly HostId[]) {
  const { self } = context.messaging;
  const own = replicas.find(({ host }) => host === self.host);
  if (own) return own;
  const { nodes } = context.metadata.current;
  const live = replicas.filter(({ host }) => context.peers.isAlive(host) && !failed.includes(host));
  const near = live.find(({ host }) => nodes.get(host)?.datacenter === nodes.get(self.host)?.datacenter);
  return near ?? (request.consistency.startsWith("LOCAL_") ? undefined : live[0]) ?? self;
}
