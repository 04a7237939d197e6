/** Finds the replica that serves a request, once its consistency level is known to be within reach. */
import type { ByteSpan } from "../model/byte-span.ts";
import type { KeyspaceDefinition, MetadataStore, Placement } from "../model/cluster/metadata.ts";
import type { ShardAddress, Tablet } from "../model/cluster/tablet-map.ts";
import type { Consistency } from "../model/consistency.ts";
import { storageIdOf, tokenHighAt, tokenLowAt } from "../model/data/mutation.ts";
import { assert } from "../model/errors.ts";
import { requiredReplicas, unavailable } from "./consistency.ts";
import type { Access } from "./coordinator.ts";

/** The tablet of the key at this offset of a mutation or command. */
export function tabletAt(placement: Placement, request: ByteSpan, keyOffset: number): Tablet {
  return placement.tablets.ownerOf(tokenHighAt(request, keyOffset), tokenLowAt(request, keyOffset));
}

export class Router {
  readonly #metadata: MetadataStore;
  readonly #self: ShardAddress;

  constructor(metadata: MetadataStore, self: ShardAddress) {
    this.#metadata = metadata;
    this.#self = self;
  }

  /** Undefined if the table has been dropped or truncated since the request was built. */
  placementOf(request: ByteSpan): Placement | undefined {
    return this.#metadata.current.placements.get(storageIdOf(request));
  }

  isSelf(address: ShardAddress): boolean {
    return address.shard === this.#self.shard && address.host === this.#self.host;
  }

  /** A tablet has at most one replica on each node, and this node is the whole cluster. */
  replicaOf(placement: Placement, tablet: Tablet, consistency: Consistency): ShardAddress {
    const required = consistency === "ONE" || consistency === "LOCAL_ONE" ? 1 : this.#required(placement, consistency);
    if (tablet.replicas.length < required) throw unavailable(consistency, required, tablet.replicas.length);
    return tablet.replicas[0] as ShardAddress;
  }

  /** Drivers compute the owners of ring keyspaces themselves, and learn those of tablets from their misses. */
  noteMiss(placement: Placement, tablet: Tablet, access: Access): void {
    if (this.#keyspaceOf(placement)?.initialTablets !== null) access.misroutedTo = tablet;
  }

  #required(placement: Placement, consistency: Consistency): number {
    const keyspace = this.#keyspaceOf(placement);
    const node = this.#metadata.current.nodes.get(this.#self.host);
    assert(node, "a node that serves requests is in the metadata");
    return keyspace ? requiredReplicas(consistency, keyspace.replication, node.datacenter) : 1;
  }

  #keyspaceOf(placement: Placement): KeyspaceDefinition | undefined {
    return this.#metadata.current.keyspaces.get(placement.table.keyspace)?.definition;
  }
}
