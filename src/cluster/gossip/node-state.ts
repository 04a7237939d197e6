/** What a node tells the others about itself, and what a shard makes of it. */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Liveness } from "../liveness.ts";

export interface NodeState {
  /** Empty until the node has found its cluster. */
  readonly clusterId: string;
  readonly broadcastAddress: string;
  /** The listen address, which nodes of the same datacenter use under `prefer_local`. */
  readonly privateAddress: string;
  readonly storagePort: number;
  /** Where drivers reach the node. */
  readonly rpcAddress: string;
  readonly rpcPort: number;
  readonly datacenter: string;
  readonly status: "starting" | "serving" | "shutting-down";
  readonly metadataVersion: number;
  readonly schemaVersion: string;
  readonly loadBytes: number;
}

export interface Peer {
  readonly host: HostId;
  /** Rises each time the peer starts. */
  readonly generation: number;
  /** The last that was heard, which is old if the peer is not reachable. */
  readonly state: NodeState;
  /** It has lately answered this node directly, and has not announced its shutdown. */
  readonly isReachable: boolean;
}

/** A peer is alive while it is reachable and `serving`: one that is still starting is sent no data requests. */
export interface Peers extends Liveness {
  /** Every other node that gossip has heard of, whether or not it is in the metadata. */
  readonly all: ReadonlyMap<HostId, Peer>;
  /** Hears of every change to a peer. Gives the way to unsubscribe. */
  watch(listener: (peer: Peer, previous: Peer | undefined) => void): () => void;
}
