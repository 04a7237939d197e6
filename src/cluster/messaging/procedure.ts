/** Typed calls between shards, as JSON, for everything off the data path. */
import { type ByteSpan, spanOf, viewOf } from "../../model/byte-span.ts";
import { deliver } from "../../model/completion.ts";
import type { Destination, Messaging } from "./messaging.ts";
import type { Verb } from "./verbs.ts";

const utf8 = new TextDecoder();

export class Procedure<Request, Response> {
  readonly #verb: Verb;

  constructor(verb: Verb) {
    this.#verb = verb;
  }

  serve(messaging: Messaging, handler: (request: Request) => Response | Promise<Response>): void {
    const answer = async (request: Request) => encode(await handler(request));
    messaging.serve(this.#verb, (request, reply) => deliver(answer(decode(textOf(request))), reply));
  }

  async call(messaging: Messaging, to: Destination, request: Request, timeoutMs = Infinity): Promise<Response> {
    const text = await new Promise<string>((resolve, fail) => {
      messaging.send(to, this.#verb, encode(request), timeoutMs, { succeed: (reply) => resolve(textOf(reply)), fail });
    });
    return decode(text);
  }

  /** Calls every shard of this node, the caller's too, and gives the answers in shard order. */
  callEveryShard(messaging: Messaging, request: Request): Promise<Response[]> {
    const { host } = messaging.self;
    const shards = Array.from({ length: messaging.shardCount }, (_, shard) => ({ host, shard }));
    return Promise.all(shards.map((to) => this.call(messaging, to, request)));
  }
}

// The wrapper lets `undefined` through.
function encode(value: unknown): ByteSpan {
  return spanOf(Buffer.from(JSON.stringify({ value })));
}

function decode<Value>(text: string): Value {
  return JSON.parse(text).value;
}

function textOf(message: ByteSpan): string {
  return utf8.decode(viewOf(message));
}
