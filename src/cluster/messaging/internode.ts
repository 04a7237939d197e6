/**
 * Extends a shard's `Messaging` to other nodes. Every shard calls out over connections of its own. Only shard 0
 * listens, and hands each connection to the shard that its greeting names, so requests then cross no thread.
 */
import type { ByteSpan } from "../../model/byte-span.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Completion } from "../../model/completion.ts";
import { assert, messageOf, noAnswer } from "../../model/errors.ts";
import type { Endpoint, Env, Listener, Socket, SocketHandler } from "../../platform/env.ts";
import { Doorway } from "./doorway.ts";
import { encodeGreeting, type Hello } from "./handshake.ts";
import { IncomingConnection } from "./incoming-connection.ts";
import type { Destination } from "./messaging.ts";
import { Procedure } from "./procedure.ts";
import { Routes } from "./routes.ts";
import type { ShardMessaging } from "./shard-messaging.ts";
import { trafficOf, type Verb, verbs } from "./verbs.ts";

const adoptPeer = new Procedure<number, void>(verbs.adoptPeer);

const maxIncomingConnections = 16_384;

export class Internode {
  readonly #env: Env;
  readonly #messaging: ShardMessaging;
  readonly #routes: Routes;
  readonly #doorway: Doorway;
  readonly #listeners: Listener[] = [];
  readonly #incoming = new Set<IncomingConnection>();
  #advertised: Endpoint | undefined;
  #isStopped = false;

  constructor(env: Env, messaging: ShardMessaging, clusterName: string) {
    const { self, shardCount } = messaging;
    this.#env = env;
    this.#messaging = messaging;
    this.#routes = new Routes(env, () => ({ clusterName, from: self.host, endpoint: this.#advertised }));
    const identity = { clusterName, host: self.host, shardCount };
    this.#doorway = new Doorway(env, identity, (socket, hello) => this.#admit(socket, hello));
    messaging.reachOtherNodesThrough(this);
    adoptPeer.serve(messaging, (handle) => env.network.adopt(handle, (socket) => this.#serve(socket, self.shard)));
  }

  /** For shard 0. Gives the port, which is a free one if 0 was asked for. */
  async listen(endpoint: Endpoint, broadcastAddress: string): Promise<number> {
    const accept = (socket: Socket) => this.#doorway.accept(socket);
    const listener = await this.#env.network.listen(endpoint, { shared: false }, accept);
    this.#listeners.push(listener);
    this.#advertised = { address: broadcastAddress, port: listener.port };
    return listener.port;
  }

  /** Says where a node is from now on. */
  locate(host: HostId, endpoint: Endpoint): void {
    this.#routes.locate(host, endpoint);
  }

  send(to: Destination, verb: Verb, request: ByteSpan, timeoutMs: number, reply: Completion<ByteSpan>): void {
    const traffic = trafficOf[verb];
    assert(traffic !== undefined, "a verb that is sent to another node has a class of traffic");
    const connection = this.#isStopped ? undefined : this.#routes.connectionTo(to, traffic);
    if (connection) connection.send(verb, request, timeoutMs, reply);
    else if (this.#isStopped || !("host" in to)) reply.fail(noAnswer("This node is stopping"));
    else reply.fail(noAnswer(`The address of node ${to.host} is not known`));
  }

  /** Closes the port and every connection. Calls to other nodes fail, now and later. */
  stop(): void {
    this.#isStopped = true;
    for (const listener of this.#listeners.splice(0)) listener.close();
    this.#doorway.close();
    for (const connection of this.#incoming) connection.close();
    this.#routes.close("this node is stopping");
  }

  #admit(socket: Socket, { from, endpoint, shard }: Hello): SocketHandler | undefined {
    const { self } = this.#messaging;
    if (endpoint) this.#routes.suggest(from, endpoint);
    const handle = shard !== self.shard && this.#env.network.canDetach ? socket.detach() : undefined;
    if (handle === undefined) return this.#serve(socket, shard);
    adoptPeer.call(this.#messaging, { host: self.host, shard }, handle).catch((error) => {
      this.#env.log.warn("messaging", `Shard ${shard} could not take over a connection: ${messageOf(error)}`);
    });
    return undefined;
  }

  /** The shard is another one where the platform cannot hand a socket over. */
  #serve(socket: Socket, shard: number): SocketHandler {
    const messaging = this.#messaging;
    const connection: IncomingConnection = new IncomingConnection(this.#env, socket, {
      welcome: encodeGreeting({ host: messaging.self.host }),
      dispatch: (origin, verb, callId, request) => messaging.dispatchFromOutside(shard, origin, verb, callId, request),
      ended: () => this.#incoming.delete(connection),
    });
    this.#incoming.add(connection);
    if (this.#isStopped || this.#incoming.size > maxIncomingConnections) connection.close();
    return connection;
  }
}
