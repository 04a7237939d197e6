/** How a shard asks another for something. Messages to one shard arrive in the order they were sent. */
import type { ByteSpan } from "../../model/byte-span.ts";
import type { ShardAddress } from "../../model/cluster/tablet-map.ts";
import type { Completion } from "../../model/completion.ts";
import type { Verb } from "./verbs.ts";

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
   */
  send(to: ShardAddress, verb: Verb, request: ByteSpan, timeoutMs: number, reply: Completion<ByteSpan>): void;
}
