/** Finds the replicas of a request, and keeps coordinator and replica from acting on different tablet maps. */
import { Conditions } from "../../cluster/group0/conditions.ts";
import type { Liveness } from "../../cluster/liveness.ts";
import { type ByteSpan, copyOf, spanOf, writeLittleUint32 } from "../../model/byte-span.ts";
import type { MetadataStore, Placement } from "../../model/cluster/metadata.ts";
import type { ShardAddress, Tablet } from "../../model/cluster/tablet-map.ts";
import { storageIdOf, tokenHighAt, tokenLowAt } from "../../model/data/mutation.ts";
import { DatabaseError, noAnswer } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { Clock } from "../../platform/env.ts";
import { Route } from "./route.ts";

/** The tablet of the key at this offset of a mutation or command. */
export function tabletAt(placement: Placement, request: ByteSpan, keyOffset: number): Tablet {
  return placement.tablets.ownerOf(tokenHighAt(request, keyOffset), tokenLowAt(request, keyOffset));
}

/** The metadata version that a replica's refusal names, if it was for a stale coordinator. */
export function staleVersionOf(error: unknown): number | undefined {
  return error instanceof DatabaseError && error.failure.kind === "stale" ? error.failure.version : undefined;
}

export class Router {
  readonly #catchingUp: Conditions;
  readonly #metadata: MetadataStore;
  readonly #liveness: Liveness;
  readonly #self: ShardAddress;
  readonly #routes = new Map<Tablet, Route>();
  #routesVersion = 0;

  constructor(clock: Clock, metadata: MetadataStore, liveness: Liveness, self: ShardAddress) {
    this.#catchingUp = new Conditions(clock);
    this.#metadata = metadata;
    this.#liveness = liveness;
    this.#self = self;
    metadata.subscribe(() => this.#catchingUp.check());
  }

  stop(): void {
    this.#catchingUp.end(noAnswer("the node is stopping"));
  }

  /** Undefined if the table has been dropped or truncated since the request was built. */
  placementOf(request: ByteSpan): Placement | undefined {
    return this.#metadata.current.placements.get(storageIdOf(request));
  }

  routeAt(request: ByteSpan, keyOffset: number): Route | undefined {
    const placement = this.placementOf(request);
    return placement && this.routeOf(placement, tabletAt(placement, request, keyOffset));
  }

  /** The placement must be current. */
  routeOf(placement: Placement, tablet: Tablet): Route {
    const { current } = this.#metadata;
    if (this.#routesVersion !== current.version) this.#routes.clear();
    this.#routesVersion = current.version;
    let route = this.#routes.get(tablet);
    if (!route) {
      route = new Route(current, this.#liveness, this.#self, placement, tablet);
      this.#routes.set(tablet, route);
    }
    return route;
  }

  /** What the table is now: after TRUNCATE it has another storage id. None after DROP. */
  successorOf(table: Table): Table | undefined {
    const successor = this.#metadata.current.keyspaces.get(table.keyspace)?.tables.get(table.name);
    return successor?.definition.id === table.definition.id ? successor : undefined;
  }

  /** A copy of a request for the table's successor. */
  redirect(request: ByteSpan, table: Table): ByteSpan | undefined {
    const successor = this.successorOf(table);
    if (!successor) return undefined;
    const bytes = copyOf(request);
    writeLittleUint32(bytes, 0, successor.storageId);
    return spanOf(bytes);
  }

  /**
   * A replica's check of a request that was routed by the tablet map of this metadata version. Undefined if this shard
   * has yet to catch up with it. Only the table's own map counts, so other changes that a replica has missed, perhaps
   * for want of a quorum, hold nothing up.
   */
  fence(storageId: number, version: number): Placement | undefined {
    const { current } = this.#metadata;
    if (current.version < version) return undefined;
    const placement = current.placements.get(storageId);
    if (placement && placement.sinceVersion <= version) return placement;
    throw new DatabaseError(
      { kind: "stale", version: placement?.sinceVersion ?? current.version },
      "The request was routed by outdated metadata",
    );
  }

  async awaitFence(storageId: number, version: number, timeoutMs: number): Promise<Placement> {
    await this.catchUp(version, timeoutMs);
    return this.fence(storageId, version) as Placement;
  }

  async catchUp(version: number, timeoutMs: number): Promise<void> {
    const hasCaughtUp = () => this.#metadata.current.version >= version;
    if (hasCaughtUp() || (await this.#catchingUp.until(hasCaughtUp, timeoutMs))) return;
    throw noAnswer(`the metadata did not reach version ${version} in time`);
  }
}
