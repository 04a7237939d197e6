/**
 * Turns what a shard learns of other nodes into events for drivers. A driver reacts by reading `system.peers` and
 * connecting, so a node is news only once it is a member and serves. One that has moved is a new node to drivers.
 */
import type { Peers } from "../cluster/gossip/node-state.ts";
import type { ClusterEvent } from "../frontends/native/messages/events.ts";
import type { MetadataStore } from "../model/cluster/metadata.ts";
import type { HostId } from "../model/cluster/tablet-map.ts";
import type { Endpoint } from "../platform/env.ts";

interface Announced {
  readonly node: Endpoint;
  readonly isUp: boolean;
}

export function announceNodes(peers: Peers, metadata: MetadataStore, announce: (events: ClusterEvent[]) => void): void {
  const announced = new Map<HostId, Announced>();
  const review = (host: HostId) => {
    const state = peers.all.get(host)?.state;
    const before = announced.get(host);
    const isUp = peers.isAlive(host) && metadata.current.nodes.has(host);
    const node = isUp && state ? { address: state.rpcAddress, port: state.rpcPort } : before?.node;
    if (!node) return;
    announced.set(host, { node, isUp });
    announce(eventsBetween(before, { node, isUp }));
  };
  const reviewAll = () => {
    for (const host of peers.all.keys()) review(host);
  };
  peers.watch(({ host }) => review(host));
  metadata.subscribe((current, previous) => current.nodes !== previous.nodes && reviewAll());
  reviewAll();
}

function eventsBetween(before: Announced | undefined, { node, isUp }: Announced): ClusterEvent[] {
  const status: ClusterEvent = { type: "STATUS_CHANGE", change: isUp ? "UP" : "DOWN", node };
  if (before && Bun.deepEquals(before.node, node)) return before.isUp === isUp ? [] : [status];
  const arrival: ClusterEvent[] = [{ type: "TOPOLOGY_CHANGE", change: "NEW_NODE", node }, status];
  return before ? [{ type: "TOPOLOGY_CHANGE", change: "REMOVED_NODE", node: before.node }, ...arrival] : arrival;
}
