/** One shard's CQL listeners and connections. */
import type { Messaging } from "../../cluster/messaging/messaging.ts";
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { MetadataStore } from "../../model/cluster/metadata.ts";
import { messageOf } from "../../model/errors.ts";
import type { Acceptor, Endpoint, Env, Listener, Socket, SocketHandler } from "../../platform/env.ts";
import type { QueryProcessor } from "../../query/processor.ts";
import { schemaChangesOf } from "../../query/schema/schema-events.ts";
import type { ClientInfo } from "../../query/system-tables/node-inspector.ts";
import { Connection } from "./connection.ts";
import { defaultLimits, type NativeLimits } from "./limits.ts";
import type { ClusterEvent } from "./messages/events.ts";
import { ShardContext } from "./shard-context.ts";

export interface NativeServerDependencies {
  readonly env: Env;
  readonly processor: QueryProcessor;
  readonly metadata: MetadataStore;
  /** The server serves `verbs.adoptConnection` on it. */
  readonly messaging: Messaging;
  /** An IP address, by which errors name this node. */
  readonly broadcastAddress: string;
  readonly limits?: Partial<NativeLimits>;
}

/** Port 0 takes any free port. The node's other shards must then be started on the ports that the first one got. */
export interface NativePorts {
  readonly port: number;
  /** Undefined for none. It is not opened where the platform cannot move a connection between shards. */
  readonly shardAwarePort: number | undefined;
}

const adoptConnection = new Procedure<number, void>(verbs.adoptConnection);

const detached: SocketHandler = { data() {}, drain() {}, closed() {} };

export class NativeServer {
  readonly #env: Env;
  readonly #metadata: MetadataStore;
  readonly #messaging: Messaging;
  readonly #context: ShardContext;
  readonly #connections = new Set<Connection>();
  readonly #listeners: Listener[] = [];
  #unsubscribe: (() => void) | undefined;
  #stopping: Promise<void> | undefined;
  #onLastClose: (() => void) | undefined;

  constructor({ env, processor, metadata, messaging, broadcastAddress, limits }: NativeServerDependencies) {
    this.#env = env;
    this.#metadata = metadata;
    this.#messaging = messaging;
    const sharding = { shard: messaging.self.shard, shardCount: messaging.shardCount, shardAwarePort: undefined };
    this.#context = new ShardContext(env, processor, { ...defaultLimits, ...limits }, sharding, broadcastAddress);
    adoptConnection.serve(messaging, (handle) => env.network.adopt(handle, this.#accept));
  }

  /** Listens, and gives the ports that are open. The main port opens last. A stopped server can be started again. */
  async start({ address, port, shardAwarePort }: Endpoint & NativePorts): Promise<NativePorts> {
    const { sharding } = this.#context;
    await this.#stopping;
    this.#stopping = undefined;
    this.#unsubscribe = this.#metadata.subscribe((current, previous, changes) =>
      this.announce(
        schemaChangesOf(current, previous, changes).map((change) => ({ type: "SCHEMA_CHANGE", ...change })),
      ),
    );
    try {
      const canRoute = shardAwarePort !== undefined && (sharding.shardCount === 1 || this.#env.network.canDetach);
      sharding.shardAwarePort = canRoute ? await this.#listen(address, shardAwarePort, this.#route) : undefined;
      return { port: await this.#listen(address, port, this.#accept), shardAwarePort: sharding.shardAwarePort };
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** This shard's rows of `system.clients`. */
  clients(): ClientInfo[] {
    return Array.from(this.#connections, (connection) => connection.describe());
  }

  announce(events: readonly ClusterEvent[]): void {
    for (const connection of this.#connections) connection.announce(events);
  }

  /** Stops listening, answers the requests in flight, refuses new ones, and closes every connection. */
  stop(): Promise<void> {
    this.#stopping ??= this.#drain();
    return this.#stopping;
  }

  async #drain(): Promise<void> {
    for (const listener of this.#listeners.splice(0)) listener.close();
    this.#unsubscribe?.();
    this.#unsubscribe = undefined;
    for (const connection of this.#connections) connection.finish();
    if (this.#connections.size === 0) return;
    const timer = this.#env.clock.after(this.#context.limits.drainTimeoutMs, () => {
      for (const connection of this.#connections) connection.close();
    });
    await new Promise<void>((resolve) => {
      this.#onLastClose = resolve;
    });
    timer.cancel();
  }

  async #listen(address: string, port: number, accept: Acceptor): Promise<number> {
    const shared = this.#messaging.shardCount > 1;
    const listener = await this.#env.network.listen({ address, port }, { shared }, accept);
    this.#listeners.push(listener);
    return listener.port;
  }

  readonly #accept = (socket: Socket): SocketHandler => {
    const connection = new Connection(socket, this.#context, this.#forget);
    this.#connections.add(connection);
    // Another shard may hand a connection over after this one has stopped.
    if (this.#stopping !== undefined) this.#env.clock.defer(() => connection.close());
    return connection;
  };

  readonly #forget = (connection: Connection): void => {
    this.#connections.delete(connection);
    if (this.#connections.size === 0) this.#onLastClose?.();
  };

  /** On the shard-aware port the client's own port names its shard, whichever one the kernel chose. */
  readonly #route = (socket: Socket): SocketHandler => {
    const shard = socket.remote.port % this.#messaging.shardCount;
    const handle = shard === this.#messaging.self.shard ? undefined : socket.detach();
    if (handle === undefined) return this.#accept(socket);
    adoptConnection
      .call(this.#messaging, { host: this.#messaging.self.host, shard }, handle)
      .catch((error) => this.#env.log.warn("cql", `Shard ${shard} did not take a connection: ${messageOf(error)}`));
    return detached;
  };
}
