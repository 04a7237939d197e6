/** Hands the requests that reach a shard to their handlers, and sends each answer back where its request came from. */
import { type ByteSpan, copyOf, spanOf } from "../../model/byte-span.ts";
import type { Completion } from "../../model/completion.ts";
import { assert } from "../../model/errors.ts";
import type { Clock } from "../../platform/env.ts";
import { encodeError, type MessageKind, type MessageSink, messageKinds } from "./batch.ts";
import type { Handler } from "./messaging.ts";
import type { Verb } from "./verbs.ts";

export class Dispatcher {
  readonly #clock: Clock;
  readonly #served = new Set<Verb>();
  readonly #handlers = new Array<Handler | undefined>(256).fill(undefined);
  /** Shards boot at their own pace, so a request may come before its handler. Its sender's limits bound these. */
  readonly #early = new Map<Verb, (() => void)[]>();
  readonly #idleResponders: Responder[] = [];

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  serve(verb: Verb, handler: Handler): void {
    assert(!this.#served.has(verb), "a verb has one handler");
    this.#served.add(verb);
    const begin = () => {
      this.#handlers[verb] = handler;
      for (const dispatch of this.#early.get(verb) ?? []) dispatch();
      this.#early.delete(verb);
    };
    // The caller may be a constructor that is not ready for requests until it returns.
    if (this.#early.has(verb)) this.#clock.defer(begin);
    else begin();
  }

  serves(verb: Verb): boolean {
    return this.#served.has(verb);
  }

  dispatch(origin: MessageSink, verb: Verb, callId: number, request: ByteSpan): void {
    const handler = this.#handlers[verb];
    if (!handler) {
      this.#hold(origin, verb, callId, spanOf(copyOf(request)));
      return;
    }
    const responder = this.#idleResponders.pop() ?? new Responder(this.#idleResponders);
    responder.origin = origin;
    responder.verb = verb;
    responder.callId = callId;
    try {
      handler(request, responder);
    } catch (error) {
      responder.fail(error);
    }
  }

  #hold(origin: MessageSink, verb: Verb, callId: number, request: ByteSpan): void {
    const waiting = this.#early.get(verb) ?? [];
    this.#early.set(verb, waiting);
    waiting.push(() => this.dispatch(origin, verb, callId, request));
  }
}

/** The way back for one request. Once used it returns to the pool, so a handler must not touch it again. */
class Responder implements Completion<ByteSpan> {
  origin: MessageSink | undefined = undefined;
  verb = 0 as Verb;
  callId = 0;
  readonly #pool: Responder[];

  constructor(pool: Responder[]) {
    this.#pool = pool;
  }

  succeed(reply: ByteSpan): void {
    this.#answer(messageKinds.reply, reply);
  }

  fail(error: unknown): void {
    this.#answer(messageKinds.failure, encodeError(error));
  }

  #answer(kind: MessageKind, body: ByteSpan): void {
    const { origin } = this;
    assert(origin, "a request is answered once");
    this.origin = undefined;
    origin.put(kind, this.verb, this.callId, body);
    this.#pool.push(this);
  }
}
