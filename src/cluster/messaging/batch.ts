/**
 * Messages between shards, packed one after another:
 *
 *     kind (1 byte) | verb (1) | call id (4) | body length (4) | body
 */
import { type ByteSpan, copyBytes, readInt32, spanOf, viewOf, writeInt32 } from "../../model/byte-span.ts";
import { DatabaseError, type Failure, messageOf, protocolError } from "../../model/errors.ts";
import type { Clock } from "../../platform/env.ts";
import type { ShardLink } from "../../platform/shard-link.ts";
import type { Verb } from "./verbs.ts";

export const messageKinds = { request: 0, reply: 1, failure: 2, ping: 3 } as const;
export type MessageKind = (typeof messageKinds)[keyof typeof messageKinds];

/** Where messages go. The body is valid only during the call. */
export interface MessageSink {
  put(kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void;
}

export const messageHeaderBytes = 10;

/** Only a message that is larger by itself makes a larger batch. */
export const maxBatchBytes = 256 * 1024;

/** Collects one turn's messages for one shard, and posts them together. */
export class Outbox implements MessageSink {
  readonly #link: ShardLink;
  readonly #clock: Clock;
  readonly #batch = new Uint8Array(maxBatchBytes);
  #length = 0;

  constructor(link: ShardLink, clock: Clock) {
    this.#link = link;
    this.#clock = clock;
  }

  put(kind: MessageKind, verb: Verb, callId: number, body: ByteSpan): void {
    const size = messageHeaderBytes + body.length;
    if (this.#length + size > maxBatchBytes) this.#flush();
    if (size > maxBatchBytes) {
      const alone = new Uint8Array(size);
      writeMessage(alone, 0, kind, verb, callId, body);
      this.#link.post(alone);
      return;
    }
    if (this.#length === 0) this.#clock.defer(this.#flush);
    writeMessage(this.#batch, this.#length, kind, verb, callId, body);
    this.#length += size;
  }

  readonly #flush = (): void => {
    if (this.#length > 0) this.#link.post(this.#batch.slice(0, this.#length));
    this.#length = 0;
  };
}

export function writeMessage(
  batch: Uint8Array,
  at: number,
  kind: MessageKind,
  verb: Verb,
  id: number,
  body: ByteSpan,
): void {
  batch[at] = kind;
  batch[at + 1] = verb;
  writeInt32(batch, at + 2, id);
  writeInt32(batch, at + 6, body.length);
  copyBytes(body.bytes, body.start, body.length, batch, at + messageHeaderBytes);
}

export function unpackBatch(batch: Uint8Array, sink: MessageSink): void {
  const body = { bytes: batch, start: 0, length: 0 };
  for (let at = 0; at < batch.length; at = body.start + body.length) {
    body.start = at + messageHeaderBytes;
    body.length = readInt32(batch, at + 6);
    if (body.length < 0 || body.start + body.length > batch.length) throw protocolError("a message overruns its batch");
    sink.put(batch[at] as MessageKind, batch[at + 1] as Verb, readInt32(batch, at + 2), body);
  }
}

type MessageTest = (kind: MessageKind, verb: Verb, callId: number) => boolean;

/** Closes up the messages between `start` and `end` that are to be kept, and gives their new end. */
export function filterBatch(bytes: Uint8Array, start: number, end: number, keep: MessageTest): number {
  let keptEnd = start;
  for (let at = start, size = 0; at < end; at += size) {
    size = messageHeaderBytes + readInt32(bytes, at + 6);
    if (!keep(bytes[at] as MessageKind, bytes[at + 1] as Verb, readInt32(bytes, at + 2))) continue;
    if (keptEnd < at) bytes.copyWithin(keptEnd, at, at + size);
    keptEnd += size;
  }
  return keptEnd;
}

interface EncodedError {
  readonly message: string;
  readonly failure?: Failure;
  /** Only for a bug, where it is the one clue. */
  readonly stack?: string;
}

export function encodeError(error: unknown): ByteSpan {
  const detail = error instanceof DatabaseError ? { failure: error.failure } : { stack: (error as Error)?.stack };
  return spanOf(Buffer.from(JSON.stringify({ message: messageOf(error), ...detail } satisfies EncodedError)));
}

export function decodeError(body: ByteSpan): Error {
  const { message, failure, stack }: EncodedError = JSON.parse(new TextDecoder().decode(viewOf(body)));
  return failure ? new DatabaseError(failure, message) : Object.assign(new Error(message), { stack });
}
