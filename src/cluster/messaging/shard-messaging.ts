/** A shard's `Messaging`: a direct call on the same shard, a batch a turn to each of the others, and a way out. */
import type { ByteSpan } from "../../model/byte-span.ts";
import type { ShardAddress } from "../../model/cluster/tablet-map.ts";
import type { Completion } from "../../model/completion.ts";
import { noAnswer, overloaded } from "../../model/errors.ts";
import type { Clock } from "../../platform/env.ts";
import type { ShardLinks } from "../../platform/shard-link.ts";
import {
  decodeError,
  encodeError,
  type MessageKind,
  type MessageSink,
  messageKinds,
  Outbox,
  unpackBatch,
} from "./batch.ts";
import { Dispatcher } from "./dispatcher.ts";
import type { Destination, Handler, Messaging } from "./messaging.ts";
import { OpenCalls } from "./open-calls.ts";
import type { Verb } from "./verbs.ts";

export class ShardMessaging implements Messaging {
  readonly self: ShardAddress;
  readonly shardCount: number;
  readonly #calls: OpenCalls;
  readonly #dispatcher: Dispatcher;
  /** By shard. Our own leads straight back in. */
  readonly #routes: MessageSink[];
  #otherNodes: Pick<Messaging, "send"> | undefined;

  constructor(clock: Clock, self: ShardAddress, links: ShardLinks) {
    this.self = self;
    this.shardCount = links.size + 1;
    this.#calls = new OpenCalls(clock);
    this.#dispatcher = new Dispatcher(clock);
    this.#routes = Array.from({ length: this.shardCount }, (_, shard) => {
      const inbox: MessageSink = { put: (kind, verb, id, body) => this.#receive(shard, kind, verb, id, body) };
      const link = links.get(shard);
      link?.receive((batch) => unpackBatch(batch, inbox));
      return link ? new Outbox(link, clock) : inbox;
    });
  }

  serve(verb: Verb, handler: Handler): void {
    this.#dispatcher.serve(verb, handler);
  }

  send(to: Destination, verb: Verb, request: ByteSpan, timeoutMs: number, reply: Completion<ByteSpan>): void {
    if (!("host" in to) || to.host !== this.self.host) {
      if (this.#otherNodes) this.#otherNodes.send(to, verb, request, timeoutMs, reply);
      else reply.fail(noAnswer("There is no route to other nodes"));
      return;
    }
    const route = this.#routes[to.shard];
    if (!route) {
      reply.fail(noAnswer(`Node ${to.host} has no shard ${to.shard}`));
    } else if (!this.#calls.hasRoom(verb)) {
      reply.fail(overloaded(`Shard ${this.self.shard} has too many requests waiting for other shards`));
    } else {
      route.put(messageKinds.request, verb, this.#calls.open(verb, request.length, timeoutMs, reply), request);
    }
  }

  reachOtherNodesThrough(otherNodes: Pick<Messaging, "send">): void {
    this.#otherNodes = otherNodes;
  }

  /** Takes another node's request. It is not held for a handler to come, since its sender can turn elsewhere. */
  dispatchFromOutside(shard: number, origin: MessageSink, verb: Verb, callId: number, request: ByteSpan): void {
    if (shard !== this.self.shard) {
      this.#forward(shard, origin, verb, callId, request);
    } else if (this.#dispatcher.serves(verb)) {
      this.#dispatcher.dispatch(origin, verb, callId, request);
    } else {
      origin.put(messageKinds.failure, verb, callId, encodeError(noAnswer(`Node ${this.self.host} is still starting`)));
    }
  }

  /** Ends the timer that watches deadlines, which would keep the thread alive. */
  stop(): void {
    this.#calls.stop();
  }

  #forward(shard: number, origin: MessageSink, verb: Verb, callId: number, request: ByteSpan): void {
    this.send({ host: this.self.host, shard }, verb, request, Infinity, {
      succeed: (reply) => origin.put(messageKinds.reply, verb, callId, reply),
      fail: (error) => origin.put(messageKinds.failure, verb, callId, encodeError(error)),
    });
  }

  #receive(from: number, kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void {
    if (kind === messageKinds.request) this.#dispatcher.dispatch(this.#routes[from] as MessageSink, verb, callId, body);
    else if (kind === messageKinds.reply) this.#calls.close(verb, callId)?.succeed(body);
    else this.#calls.close(verb, callId)?.fail(decodeError(body));
  }
}
