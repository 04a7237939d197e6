/**
 * How a shard asks another for something. Within a node, messages to one shard arrive in the order they were sent.
 * Between nodes that holds for one class of traffic while its connection lasts, and a message arrives at most once.
 */
import type { ByteSpan } from "../../model/byte-span.ts";
import type { ShardAddress } from "../../model/cluster/tablet-map.ts";
import type { Completion } from "../../model/completion.ts";
import type { Endpoint } from "../../platform/env.ts";
import type { Verb } from "./verbs.ts";

/** An endpoint stands for shard 0 of whichever node has its storage port there. */
export type Destination = ShardAddress | Endpoint;

/** The request is valid only during the call. The reply is copied before `succeed` returns. */
export type Handler = (request: ByteSpan, reply: Completion<ByteSpan>) => void;

export interface Messaging {
  readonly self: ShardAddress;
  readonly shardCount: number;
  serve(verb: Verb, handler: Handler): void;
  /**
   * The request is copied before this returns, and the reply is valid only while it is delivered. What the handler
   * throws or fails with comes back as the same `DatabaseError`; silence past the timeout is a `no-answer` failure,
   * and too many unanswered requests an `overloaded` one. A timeout of `Infinity` is none.
   *
   * A node that cannot be reached, or does not serve the verb yet, is `no-answer` too. One that was called by its
   * endpoint and turns us away, for another cluster name or wire version, is a `startup` failure with the reason.
   */
  send(to: Destination, verb: Verb, request: ByteSpan, timeoutMs: number, reply: Completion<ByteSpan>): void;
}
