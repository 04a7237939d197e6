import type { Liveness } from "../../cluster/liveness.ts";
import type { Metadata, NodeDefinition, Placement, Replication } from "../../model/cluster/metadata.ts";
import type { ShardAddress, Tablet } from "../../model/cluster/tablet-map.ts";
import type { Consistency } from "../../model/consistency.ts";
import { assert, invalid } from "../../model/errors.ts";
import { Demand, type ReplicaSet } from "./demand.ts";

/** Sets of replicas are bit masks. */
const maxReplicas = 30;

/** One tablet's replicas as this shard sees them, under one version of the metadata. */
export class Route {
  readonly placement: Placement;
  readonly tablet: Tablet;
  readonly replicas: readonly ShardAddress[];
  /** This shard's index among the replicas, or -1. */
  readonly selfIndex: number;
  /** The indexes, nearest first: this node, its rack, its datacenter, the rest. */
  readonly order: readonly number[];
  /** Drivers compute the owners of ring keyspaces themselves, and learn those of tablets from their misses. */
  readonly teachesDrivers: boolean;
  readonly #liveness: Liveness;
  readonly #replication: Replication;
  readonly #datacenters: readonly string[];
  readonly #localDatacenter: string;
  readonly #demands = new Map<Consistency, Demand>();

  constructor(metadata: Metadata, liveness: Liveness, self: ShardAddress, placement: Placement, tablet: Tablet) {
    const { replicas } = tablet;
    if (replicas.length > maxReplicas) throw invalid(`A table may have at most ${maxReplicas} replicas in all`);
    const keyspace = metadata.keyspaces.get(placement.table.keyspace)?.definition;
    const own = metadata.nodes.get(self.host);
    assert(keyspace && own, "a route is made from the metadata that holds its table and this node");
    const nodes = replicas.map(({ host }) => metadata.nodes.get(host));
    this.placement = placement;
    this.tablet = tablet;
    this.replicas = replicas;
    this.selfIndex = replicas.findIndex(({ host, shard }) => host === self.host && shard === self.shard);
    this.order = [...replicas.keys()].sort((left, right) => distance(own, nodes[left]) - distance(own, nodes[right]));
    this.teachesDrivers = this.selfIndex < 0 && keyspace.initialTablets !== null;
    this.#liveness = liveness;
    this.#replication = keyspace.replication;
    this.#datacenters = nodes.map((node) => node?.datacenter ?? "");
    this.#localDatacenter = own.datacenter;
  }

  replica(index: number): ShardAddress {
    return this.replicas[index] as ShardAddress;
  }

  alive(): ReplicaSet {
    let alive = 0;
    for (let index = 0; index < this.replicas.length; index++) {
      if (index === this.selfIndex || this.#liveness.isAlive(this.replica(index).host)) alive |= 1 << index;
    }
    return alive;
  }

  demand(consistency: Consistency): Demand {
    let demand = this.#demands.get(consistency);
    if (!demand) {
      demand = Demand.of(consistency, this.#replication, this.#datacenters, this.#localDatacenter);
      this.#demands.set(consistency, demand);
    }
    return demand;
  }
}

function distance(own: NodeDefinition, other: NodeDefinition | undefined): number {
  if (other?.datacenter !== own.datacenter) return 3;
  if (other.rack !== own.rack) return 2;
  return other.host === own.host ? 0 : 1;
}
