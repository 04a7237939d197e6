/** A connection from another node, past its handshake: requests come in, and their answers go back the same way. */
import type { ByteSpan } from "../../model/byte-span.ts";
import { invalid, messageOf, overloaded, protocolError } from "../../model/errors.ts";
import type { Env, Socket, SocketHandler, Timer } from "../../platform/env.ts";
import { encodeError, type MessageKind, type MessageSink, messageKinds } from "./batch.ts";
import { FrameReader, maxBodyBytes } from "./frames.ts";
import { maxOpenCalls } from "./open-calls.ts";
import { maxIdleMs } from "./outgoing-connection.ts";
import { SendQueue } from "./send-queue.ts";
import { trafficOf, type Verb } from "./verbs.ts";

/** Callers keep below this by themselves. */
const maxRequestsInFlight = 4 * maxOpenCalls;

export interface Reception {
  /** The answer to the caller's greeting. */
  readonly welcome: Uint8Array<ArrayBuffer>;
  dispatch(origin: MessageSink, verb: Verb, callId: number, request: ByteSpan): void;
  ended(): void;
}

export class IncomingConnection implements SocketHandler, MessageSink {
  readonly #env: Env;
  readonly #socket: Socket;
  readonly #reception: Reception;
  readonly #queue: SendQueue;
  readonly #frames = new FrameReader({ put: (kind, verb, id, body) => this.#receive(kind, verb, id, body) });
  #timer: Timer;
  #requestsInFlight = 0;
  #wasHeard = false;
  #isPaused = false;
  #hasEnded = false;

  constructor(env: Env, socket: Socket, reception: Reception) {
    this.#env = env;
    this.#socket = socket;
    this.#reception = reception;
    this.#queue = new SendQueue(env.clock);
    this.#queue.open(socket, reception.welcome);
    this.#timer = this.#watchSilence();
  }

  data(chunk: Uint8Array): void {
    if (this.#hasEnded) return;
    this.#wasHeard = true;
    try {
      this.#frames.push(chunk);
    } catch (error) {
      this.#env.log.warn("messaging", `Closing a connection from ${this.#socket.remote.address}: ${messageOf(error)}`);
      this.close();
    }
  }

  drain(): void {
    this.#wasHeard = true;
    this.#queue.flush();
    this.#pauseWhileFull();
  }

  closed(): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#timer.cancel();
    this.#queue.close();
    this.#reception.ended();
  }

  /** Answers that are ready leave first, as far as the socket takes them. */
  close(): void {
    this.#queue.flush();
    this.#socket.close();
    this.closed();
  }

  /** Takes the answer to a request. */
  put(kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void {
    if (body.length > maxBodyBytes) {
      this.#refuse(verb, callId, invalid(`A reply of ${body.length} bytes is over the limit of ${maxBodyBytes}`));
      return;
    }
    this.#requestsInFlight--;
    this.#queue.put(kind, verb, callId, body);
    this.#pauseWhileFull();
  }

  #receive(kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void {
    if (kind !== messageKinds.request && kind !== messageKinds.ping) throw protocolError("it sent no request");
    if (++this.#requestsInFlight > maxRequestsInFlight) {
      this.#refuse(verb, callId, overloaded("Too many requests are in flight on one connection"));
    } else if (kind === messageKinds.ping) {
      this.put(kind, verb, callId, body);
    } else if (trafficOf[verb] === undefined) {
      this.#refuse(verb, callId, protocolError(`Verb ${verb} is unknown, or is not taken from other nodes`));
    } else {
      this.#reception.dispatch(this, verb, callId, body);
    }
  }

  #refuse(verb: Verb, callId: number, error: Error): void {
    this.put(messageKinds.failure, verb, callId, encodeError(error));
  }

  /** A caller that does not read its answers gets to ask no more. */
  #pauseWhileFull(): void {
    if (this.#hasEnded || this.#isPaused === this.#queue.isFull) return;
    this.#isPaused = this.#queue.isFull;
    if (!this.#isPaused) {
      this.#socket.resume();
      return;
    }
    this.#socket.pause();
    // If the socket takes it all at the next flush, no drain will come.
    this.#env.clock.defer(() => this.drain());
  }

  /** A live caller pings or closes well within this time, so silence means that its machine is gone. */
  #watchSilence(): Timer {
    return this.#env.clock.after(2 * maxIdleMs, () => {
      this.#timer = this.#watchSilence();
      if (!this.#wasHeard) this.close();
      this.#wasHeard = false;
    });
  }
}
