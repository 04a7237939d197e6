/**
 * One connection to a shard of another node, from the first attempt to its end, with the calls that depend on it.
 * It is never reopened: when it ends its calls fail, and the next call makes a new one.
 */
import { type ByteSpan, spanOf } from "../../model/byte-span.ts";
import type { HostId } from "../../model/cluster/tablet-map.ts";
import type { Completion } from "../../model/completion.ts";
import {
  blameNode,
  invalid,
  messageOf,
  noAnswer,
  overloaded,
  protocolError,
  startupError,
} from "../../model/errors.ts";
import type { Endpoint, Env, Socket, SocketHandler, Timer } from "../../platform/env.ts";
import { errorCodeOf } from "../../platform/system-error.ts";
import { decodeError, filterBatch, type MessageKind, messageKinds } from "./batch.ts";
import { FrameReader, maxBodyBytes } from "./frames.ts";
import { encodeGreeting, type Greeting, GreetingReader, type Hello, handshakeTimeoutMs } from "./handshake.ts";
import { OpenCalls } from "./open-calls.ts";
import { SendQueue } from "./send-queue.ts";
import type { Verb } from "./verbs.ts";

/** Silence is counted in checks, so that a pause of this shard, however long, counts as one. */
const checkIntervalMs = 1000;
const maxSilentChecks = 4;
export const maxIdleMs = 60_000;

const emptyBody = spanOf(new Uint8Array(0));

export interface ConnectionPlan {
  readonly endpoint: Endpoint;
  readonly hello: Hello;
  /** Calls wait this long for the attempt to connect. */
  readonly delayMs: number;
  welcomed(host: HostId): void;
  /** Comes before the calls fail. */
  ended(): void;
}

export class OutgoingConnection {
  readonly #env: Env;
  readonly #plan: ConnectionPlan;
  readonly #calls: OpenCalls;
  readonly #queue: SendQueue;
  readonly #frames = new FrameReader({ put: (kind, verb, id, body) => this.#receive(kind, verb, id, body) });
  /** Gone once the handshake is over. */
  #greeting: GreetingReader | undefined = new GreetingReader();
  #unsentHello: Uint8Array;
  #socket: Socket | undefined;
  #timer: Timer;
  #silentChecks = 0;
  #hasEnded = false;

  constructor(env: Env, plan: ConnectionPlan) {
    this.#env = env;
    this.#plan = plan;
    this.#unsentHello = encodeGreeting(plan.hello);
    this.#calls = new OpenCalls(env.clock);
    this.#queue = new SendQueue(env.clock, (bytes, start, end) => this.#dropExpired(bytes, start, end));
    this.#timer = env.clock.after(plan.delayMs, () => this.#connect());
  }

  send(verb: Verb, request: ByteSpan, timeoutMs: number, reply: Completion<ByteSpan>): void {
    if (request.length > maxBodyBytes) {
      reply.fail(invalid(`A request of ${request.length} bytes is over the limit of ${maxBodyBytes} between nodes`));
    } else if (this.#queue.isFull || !this.#calls.hasRoom(verb)) {
      reply.fail(overloaded(`Too many requests are waiting for ${this.#name}`));
    } else {
      if (this.#calls.count === 0) this.#silentChecks = 0;
      this.#queue.put(messageKinds.request, verb, this.#calls.open(verb, request.length, timeoutMs, reply), request);
    }
  }

  close(reason: string): void {
    this.#end(noAnswer(`No answer from ${this.#name}: ${reason}`));
  }

  get #name(): string {
    const { address, port } = this.#plan.endpoint;
    return `the node at ${address} port ${port}`;
  }

  #connect(): void {
    this.#timer = this.#env.clock.after(handshakeTimeoutMs, () => this.close("connecting timed out"));
    this.#env.network
      .connect(this.#plan.endpoint, (socket) => this.#attach(socket))
      .catch((error) => this.close(`cannot connect (${errorCodeOf(error) ?? messageOf(error)})`));
  }

  #attach(socket: Socket): SocketHandler {
    this.#socket = socket;
    if (this.#hasEnded) socket.close();
    else this.#drain(socket);
    return {
      data: (chunk) => this.#read(socket, chunk),
      drain: () => this.#drain(socket),
      closed: () => this.close("the connection was closed"),
    };
  }

  #drain(socket: Socket): void {
    // A long request may keep the ping waiting, but the peer is taking it in.
    if (this.#queue.isBacklogged) this.#silentChecks = 0;
    const hello = this.#unsentHello;
    if (hello.length > 0) this.#unsentHello = hello.subarray(socket.write(hello, 0, hello.length));
    else this.#queue.flush();
  }

  #read(socket: Socket, chunk: Uint8Array): void {
    if (this.#hasEnded) return;
    this.#silentChecks = 0;
    try {
      const greeting = this.#greeting?.push(chunk);
      if (greeting) this.#takeAnswer(socket, greeting);
      else if (!this.#greeting) this.#frames.push(chunk);
    } catch (error) {
      this.close(messageOf(error));
    }
  }

  #takeAnswer(socket: Socket, { fields: { host, refusal } }: Greeting): void {
    this.#greeting = undefined;
    if (typeof host !== "string") {
      const failure = this.#plan.hello.to === undefined ? startupError : noAnswer;
      this.#end(failure(`Turned away by ${this.#name}: ${refusal}`));
      return;
    }
    this.#timer.cancel();
    this.#scheduleCheck();
    this.#plan.welcomed(host);
    this.#queue.open(socket);
  }

  #receive(kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void {
    if (kind === messageKinds.ping || this.#hasEnded) return;
    if (!this.#calls.isOpen(verb, callId)) throw protocolError("it answered a call that was not made");
    if (kind === messageKinds.reply) {
      this.#calls.close(verb, callId)?.succeed(body);
      return;
    }
    // Decoded first: if that throws, the call is still open and fails with the connection.
    const error = blameNode(decodeError(body), this.#plan.endpoint.address);
    this.#calls.close(verb, callId)?.fail(error);
  }

  #dropExpired(bytes: Uint8Array, start: number, end: number): number {
    const nowMs = this.#env.clock.monotonicMs();
    return filterBatch(bytes, start, end, (kind, verb, callId) => {
      return kind !== messageKinds.request || !this.#calls.withdrawIfOverdue(verb, callId, nowMs);
    });
  }

  #scheduleCheck(): void {
    this.#timer = this.#env.clock.after(checkIntervalMs, () => this.#check());
  }

  #check(): void {
    this.#scheduleCheck();
    const silentChecks = this.#silentChecks++;
    if (this.#calls.count === 0) {
      if (silentChecks * checkIntervalMs >= maxIdleMs) this.close("the connection was idle");
    } else if (silentChecks >= maxSilentChecks) {
      this.close("the connection went silent");
    } else if (silentChecks > 0) {
      // Tells a slow handler from a dead connection.
      this.#queue.put(messageKinds.ping, 0 as Verb, 0, emptyBody);
    }
  }

  #end(error: Error): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#timer.cancel();
    this.#queue.close();
    this.#socket?.close();
    this.#plan.ended();
    this.#calls.failAll(error);
  }
}
