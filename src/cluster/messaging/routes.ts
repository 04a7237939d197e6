/** A shard's way out: where each node is, and a connection for each of its shards and classes of traffic in use. */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Endpoint, Env } from "../../platform/env.ts";
import type { Hello } from "./handshake.ts";
import type { Destination } from "./messaging.ts";
import { OutgoingConnection } from "./outgoing-connection.ts";
import { type Traffic, traffic } from "./verbs.ts";

const firstBackOffMs = 10;
const maxBackOffMs = 200;

/** Past this many, callers' own word for their addresses is no longer kept. */
const maxRoutes = 4096;

const trafficCount = Object.keys(traffic).length;

class Route {
  readonly host: HostId | undefined;
  readonly endpoint: Endpoint;
  /** By shard and class. */
  readonly connections: (OutgoingConnection | undefined)[] = [];
  isFromGossip = false;
  backOffMs = 0;
  nextAttemptMs = 0;

  constructor(host: HostId | undefined, endpoint: Endpoint) {
    this.host = host;
    this.endpoint = endpoint;
  }
}

type Introduction = () => Omit<Hello, "to" | "shard">;

export class Routes {
  readonly #env: Env;
  readonly #introduce: Introduction;
  readonly #byHost = new Map<HostId, Route>();
  readonly #byEndpoint = new Map<string, Route>();
  /** Also those to addresses that nodes have left, which finish their calls and then close for idleness. */
  readonly #open = new Set<OutgoingConnection>();

  constructor(env: Env, introduce: Introduction) {
    this.#env = env;
    this.#introduce = introduce;
  }

  /** Undefined if the node's address is not known. */
  connectionTo(to: Destination, kind: Traffic): OutgoingConnection | undefined {
    const route = "host" in to ? this.#byHost.get(to.host) : this.#routeAt(to);
    if (!route) return undefined;
    const shard = "host" in to ? to.shard : 0;
    const slot = shard * trafficCount + kind;
    return route.connections[slot] ?? this.#connect(route, shard, slot);
  }

  /** Takes gossip's word for where a node is. */
  locate(host: HostId, endpoint: Endpoint): void {
    this.#move(host, endpoint).isFromGossip = true;
  }

  /** Takes a handshake's word, until gossip has one. */
  suggest(host: HostId, endpoint: Endpoint): void {
    const known = this.#byHost.get(host);
    // The node is back, so there is no more reason to wait.
    if (known) known.nextAttemptMs = 0;
    if (!known?.isFromGossip && this.#byHost.size < maxRoutes) this.#move(host, endpoint);
  }

  close(reason: string): void {
    for (const connection of this.#open) connection.close(reason);
  }

  #move(host: HostId, endpoint: Endpoint): Route {
    const known = this.#byHost.get(host);
    if (known && keyOf(known.endpoint) === keyOf(endpoint)) return known;
    const route = new Route(host, endpoint);
    this.#byHost.set(host, route);
    return route;
  }

  #routeAt(endpoint: Endpoint): Route {
    const route = this.#byEndpoint.get(keyOf(endpoint)) ?? new Route(undefined, endpoint);
    this.#byEndpoint.set(keyOf(endpoint), route);
    return route;
  }

  #connect(route: Route, shard: number, slot: number): OutgoingConnection {
    const { clock } = this.#env;
    const connection = new OutgoingConnection(this.#env, {
      endpoint: route.endpoint,
      hello: { ...this.#introduce(), to: route.host, shard },
      delayMs: Math.max(route.nextAttemptMs - clock.monotonicMs(), 0),
      welcomed: (host) => {
        route.backOffMs = 0;
        if (route.host === undefined) this.suggest(host, route.endpoint);
      },
      ended: () => {
        this.#open.delete(connection);
        route.connections[slot] = undefined;
        route.backOffMs = Math.min(2 * route.backOffMs || firstBackOffMs, maxBackOffMs);
        route.nextAttemptMs = clock.monotonicMs() + route.backOffMs;
      },
    });
    route.connections[slot] = connection;
    this.#open.add(connection);
    return connection;
  }
}

function keyOf({ address, port }: Endpoint): string {
  return `${address} ${port}`;
}
