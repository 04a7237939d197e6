/** The storage port, on shard 0. It reads each caller's greeting, and turns the caller away or passes it on. */
import type { HostId } from "../../model/cluster/tablet-map.ts";
import { messageOf, protocolError } from "../../model/errors.ts";
import type { Env, Socket, SocketHandler } from "../../platform/env.ts";
import {
  encodeGreeting,
  type Greeting,
  GreetingReader,
  type Hello,
  handshakeTimeoutMs,
  helloOf,
  wireVersion,
} from "./handshake.ts";

/** Past this, the caller that has dawdled longest makes room. */
export const maxOpenHandshakes = 1024;

export interface Identity {
  readonly clusterName: string;
  readonly host: HostId;
  readonly shardCount: number;
}

/** Gives the socket's handler from now on, or nothing if it has detached the socket. */
type Admit = (socket: Socket, hello: Hello) => SocketHandler | undefined;

export class Doorway {
  readonly #env: Env;
  readonly #identity: Identity;
  readonly #admit: Admit;
  /** The way to drop each caller that has not been admitted, oldest first. */
  readonly #waiting = new Set<() => void>();
  #lastRefusal = "";

  constructor(env: Env, identity: Identity, admit: Admit) {
    this.#env = env;
    this.#identity = identity;
    this.#admit = admit;
  }

  accept(socket: Socket): SocketHandler {
    if (this.#waiting.size >= maxOpenHandshakes) this.#waiting.values().next().value?.();
    const reader = new GreetingReader();
    const forget = () => {
      timer.cancel();
      this.#waiting.delete(drop);
    };
    const drop = () => {
      forget();
      socket.close();
    };
    const timer = this.#env.clock.after(handshakeTimeoutMs, drop);
    this.#waiting.add(drop);

    const answer = (greeting: Greeting) => {
      const verdict = this.#judge(greeting);
      if (typeof verdict === "string") return this.#turnAway(socket, verdict, drop, forget);
      forget();
      return this.#admit(socket, verdict);
    };
    const read = (chunk: Uint8Array) => {
      try {
        const greeting = reader.push(chunk);
        if (greeting) handler = answer(greeting);
      } catch (error) {
        this.#env.log.debug("messaging", `Dropped a caller at ${socket.remote.address}: ${messageOf(error)}`);
        handler = undefined;
        drop();
      }
    };
    let handler: SocketHandler | undefined = { data: read, drain() {}, closed: forget };
    return { data: (chunk) => handler?.data(chunk), drain: () => handler?.drain(), closed: () => handler?.closed() };
  }

  close(): void {
    for (const drop of this.#waiting) drop();
  }

  /** Gives the reason to refuse, in words for the caller's operator, or else the caller's hello. */
  #judge({ version, fields, rest }: Greeting): Hello | string {
    const { clusterName, host, shardCount } = this.#identity;
    if (version !== wireVersion) return `it speaks wire version ${wireVersion}, not ${version}`;
    if (rest.length > 0) throw protocolError("it did not wait for the answer to its greeting");
    const hello = helloOf(fields);
    if (hello.clusterName !== clusterName) {
      return `its cluster_name is ${JSON.stringify(clusterName)}, not ${JSON.stringify(hello.clusterName)}`;
    }
    if (hello.to !== undefined && hello.to !== host) return `it is node ${host}, not ${JSON.stringify(hello.to)}`;
    const hasShard = Number.isInteger(hello.shard) && hello.shard >= 0 && hello.shard < shardCount;
    return hasShard ? hello : `it has no shard ${hello.shard}`;
  }

  #turnAway(socket: Socket, refusal: string, drop: () => void, closed: () => void): SocketHandler {
    // Callers keep trying, and one line says it all.
    const line = `A caller at ${socket.remote.address} was turned away by this node: ${refusal}`;
    if (line !== this.#lastRefusal) this.#env.log.warn("messaging", line);
    this.#lastRefusal = line;
    let unsent = encodeGreeting({ refusal });
    const drain = () => {
      unsent = unsent.subarray(socket.write(unsent, 0, unsent.length));
      if (unsent.length === 0) drop();
    };
    drain();
    return { data() {}, drain, closed };
  }
}
