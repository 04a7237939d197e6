/** A shard's copy of what gossip knows. It also tells the shard's connections where each node is. */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Endpoint } from "../../platform/env.ts";
import type { Internode } from "../messaging/internode.ts";
import type { Messaging } from "../messaging/messaging.ts";
import { Procedure } from "../messaging/procedure.ts";
import { verbs } from "../messaging/verbs.ts";
import type { NodeState, Peer, Peers } from "./node-state.ts";

/** Carries the peers that have changed. */
export const publishPeers = new Procedure<readonly Peer[], void>(verbs.publishPeers);

export interface Locality {
  readonly datacenter: string;
  readonly preferLocal: boolean;
}

type Watcher = (peer: Peer, previous: Peer | undefined) => void;

export class PeerView implements Peers {
  readonly #peers = new Map<HostId, Peer>();
  readonly #alive = new Set<HostId>();
  readonly #watchers = new Set<Watcher>();

  constructor(messaging: Messaging, internode: Pick<Internode, "locate">, locality: Locality) {
    this.#alive.add(messaging.self.host);
    publishPeers.serve(messaging, (changed) => {
      for (const { host, state } of changed) internode.locate(host, endpointOf(state, locality));
      for (const peer of changed) this.#put(peer);
    });
  }

  get all(): ReadonlyMap<HostId, Peer> {
    return this.#peers;
  }

  isAlive(host: HostId): boolean {
    return this.#alive.has(host);
  }

  subscribe(listener: (host: HostId, isAlive: boolean) => void): () => void {
    return this.watch((peer, previous) => {
      if (isServing(peer) !== isServing(previous)) listener(peer.host, isServing(peer));
    });
  }

  watch(listener: Watcher): () => void {
    this.#watchers.add(listener);
    return () => this.#watchers.delete(listener);
  }

  #put(peer: Peer): void {
    const previous = this.#peers.get(peer.host);
    this.#peers.set(peer.host, peer);
    if (isServing(peer)) this.#alive.add(peer.host);
    else this.#alive.delete(peer.host);
    for (const watcher of this.#watchers) watcher(peer, previous);
  }
}

function isServing(peer: Peer | undefined): boolean {
  return peer?.isReachable === true && peer.state.status === "serving";
}

function endpointOf(state: NodeState, { datacenter, preferLocal }: Locality): Endpoint {
  const isWildcard = state.privateAddress === "0.0.0.0" || state.privateAddress === "::";
  const isNear = preferLocal && state.datacenter === datacenter && !isWildcard;
  return { address: isNear ? state.privateAddress : state.broadcastAddress, port: state.storagePort };
}
