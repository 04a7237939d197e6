/** Token ranges as tools expect them: from just after one token up to and including another, with the replicas' nodes. */
import { allocateTablets } from "../../cluster/placement/allocate-tablets.ts";
import type { KeyspaceDefinition, Metadata } from "../../model/cluster/metadata.ts";
import { type HostId, minToken, type Tablet, TabletMap } from "../../model/cluster/tablet-map.ts";
import type { QueryContext } from "../context.ts";

export interface TokenRange {
  readonly start: bigint;
  readonly end: bigint;
  readonly hosts: readonly HostId[];
}

export function rangeOfTablet({ firstToken, lastToken, replicas }: Tablet): TokenRange {
  const start = firstToken === minToken ? minToken : firstToken - 1n;
  return { start, end: lastToken, hosts: replicas.map((replica) => replica.host) };
}

/** One range for each token of the ring, of which the first wraps around. The keyspace must not use tablets. */
export function ringRanges(metadata: Metadata, keyspace: KeyspaceDefinition): TokenRange[] {
  const placement = new TabletMap(allocateTablets(metadata, keyspace));
  const tokens = BigInt64Array.from(
    [...metadata.nodes.values()].flatMap((node) => node.tokens),
    BigInt,
  ).sort();
  return Array.from(tokens, (end, index) => {
    const { hosts } = rangeOfTablet(placement.ownerOf(Number(end >> 32n), Number(BigInt.asUintN(32, end))));
    return { start: tokens.at(index - 1) as bigint, end, hosts };
  });
}

/** Only this node's own address is known. */
export function addressOf({ messaging, node }: QueryContext, host: HostId): string | undefined {
  return host === messaging.self.host ? node.broadcastAddress : undefined;
}
