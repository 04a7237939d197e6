/** `Messaging` within one node: a direct call on the same shard, and a batch a turn to each of the others. */
import type { ByteSpan } from "../../model/byte-span.ts";
import type { ShardAddress } from "../../model/cluster/tablet-map.ts";
import type { Completion } from "../../model/completion.ts";
import { DatabaseError, overloaded } from "../../model/errors.ts";
import type { Clock } from "../../platform/env.ts";
import type { ShardLinks } from "../../platform/shard-link.ts";
import { decodeError, type MessageKind, type MessageSink, messageKinds, Outbox, unpackBatch } from "./batch.ts";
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
    const route = to.host === this.self.host ? this.#routes[to.shard] : undefined;
    if (!route) {
      reply.fail(new DatabaseError({ kind: "no-answer" }, `There is no route to shard ${to.shard} of node ${to.host}`));
    } else if (!this.#calls.hasRoom(verb)) {
      reply.fail(overloaded(`Shard ${this.self.shard} has too many requests waiting for other shards`));
    } else {
      route.put(messageKinds.request, verb, this.#calls.open(verb, request.length, timeoutMs, reply), request);
    }
  }

  /** Ends the timer that watches deadlines, which would keep the thread alive. */
  stop(): void {
    this.#calls.stop();
  }

  #receive(from: number, kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void {
    if (kind === messageKinds.request) this.#dispatcher.dispatch(this.#routes[from] as MessageSink, verb, callId, body);
    else if (kind === messageKinds.reply) this.#calls.close(verb, callId)?.succeed(body);
    else this.#calls.close(verb, callId)?.fail(decodeError(body));
  }
}
