import type { HostId } from "../model/cluster/tablet-map.ts";

/** What a shard believes of the other nodes. Beliefs lag, and two nodes may disagree. */
export interface Liveness {
  /** Always true of this node. Asked for every replica of every request. */
  isAlive(host: HostId): boolean;
  /** Gives the way to unsubscribe. */
  subscribe(listener: (host: HostId, isAlive: boolean) => void): () => void;
}
