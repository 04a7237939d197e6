/** Gives each of a connection's requests exactly one answer, and counts those that still wait for theirs. */
import { messageOf, overloaded } from "../../model/errors.ts";
import type { Result } from "../../query/result.ts";
import type { ClientState } from "./client-state.ts";
import { isServerError, writeError } from "./messages/errors.ts";
import { type ClusterEvent, writeEvent } from "./messages/events.ts";
import { writeTabletPayload } from "./messages/extensions.ts";
import { type Answerer, NativeRequest } from "./messages/request.ts";
import { writeResult } from "./messages/results.ts";
import type { ShardContext } from "./shard-context.ts";
import type { BodyReader } from "./wire/body-reader.ts";
import type { BodyWriter } from "./wire/body-writer.ts";
import type { Outbox } from "./wire/outbox.ts";
import { eventStream, frameFlags, opcodes } from "./wire/protocol.ts";

export interface OutputListener {
  /** A frame has been added to the outbox. */
  wrote(): void;
}

export class Responder implements Answerer {
  readonly #context: ShardContext;
  readonly #client: ClientState;
  readonly #outbox: Outbox;
  /** Undefined once the connection has closed, when answers are dropped. */
  #listener: OutputListener | undefined;
  #requests = 0;
  #requestBytes = 0;

  constructor(context: ShardContext, client: ClientState, outbox: Outbox, listener: OutputListener) {
    this.#context = context;
    this.#client = client;
    this.#outbox = outbox;
    this.#listener = listener;
  }

  get idle(): boolean {
    return this.#requests === 0;
  }

  /** An idle connection never is: a busy neighbour cannot starve it, and its own next answer is what wakes it. */
  get saturated(): boolean {
    const { limits, load } = this.#context;
    return (
      this.#requests > 0 &&
      (this.#requests >= limits.maxRequestsPerConnection ||
        this.#requestBytes >= limits.maxRequestBytesPerConnection ||
        load.requests >= limits.maxRequestsPerShard ||
        load.requestBytes >= limits.maxRequestBytesPerShard)
    );
  }

  /** Whether the client lags behind its answers while the shard has no room to keep more for it. */
  get overflowing(): boolean {
    const { limits, load } = this.#context;
    return (
      this.#outbox.unsentBytes > limits.maxUnsentBytesPerConnection && load.unsentBytes > limits.maxUnsentBytesPerShard
    );
  }

  admit(stream: number, body: BodyReader): NativeRequest {
    const request = new NativeRequest(this, this.#client.version, stream, body, this.#client.keyspace);
    this.#count(1, request.size);
    return request;
  }

  succeed(request: NativeRequest, result: Result): void {
    if (!this.#settle(request)) return;
    try {
      if (result.kind === "rows" && this.overflowing) {
        throw overloaded("The statement ran, but its rows were dropped: the client is not reading its responses");
      }
      if (result.kind === "set-keyspace") this.#client.keyspace = result.keyspace;
      const body = this.#begin(request, opcodes.result);
      writeResult(body, result, request, this.#context.columnMetadata);
      this.#end(body);
    } catch (error) {
      this.refuse(request.stream, error);
    }
  }

  /** Answers with any other message than an execution's result. */
  reply(request: NativeRequest, opcode: number, write?: (body: BodyWriter) => void): void {
    if (!this.#settle(request)) return;
    try {
      const body = this.#begin(request, opcode);
      write?.(body);
      this.#end(body);
    } catch (error) {
      this.refuse(request.stream, error);
    }
  }

  fail(request: NativeRequest, error: unknown): void {
    if (this.#settle(request)) this.refuse(request.stream, error);
    else this.#report(error);
  }

  /** Answers a frame that is not, or no longer, counted as a request. */
  refuse(stream: number, error: unknown): void {
    this.#report(error);
    const body = this.#outbox.begin(this.#client.version, 0, stream, opcodes.error);
    writeError(body, error, this.#client.version, this.#context.broadcastAddress);
    this.#end(body);
  }

  announce(event: ClusterEvent): void {
    if (!this.#listener) return;
    const body = this.#outbox.begin(this.#client.version, 0, eventStream, opcodes.event);
    writeEvent(body, event);
    this.#end(body);
  }

  close(): void {
    this.#listener = undefined;
  }

  /** Whether the request is still to be answered, and there is someone to hear it. */
  #settle(request: NativeRequest): boolean {
    if (request.answered) return false;
    request.answered = true;
    this.#count(-1, -request.size);
    return this.#listener !== undefined;
  }

  #count(requests: number, bytes: number): void {
    const { load } = this.#context;
    this.#requests += requests;
    this.#requestBytes += bytes;
    load.requests += requests;
    load.requestBytes += bytes;
  }

  #begin(request: NativeRequest, opcode: number): BodyWriter {
    const { version } = request;
    const warnings = version >= 4 ? request.warnings : undefined;
    const tablet = request.routed ? request.misroutedTo : undefined;
    const flags = (warnings ? frameFlags.warnings : 0) | (tablet ? frameFlags.customPayload : 0);
    const body = this.#outbox.begin(version, flags, request.stream, opcode);
    if (warnings) body.stringList(warnings);
    if (tablet) writeTabletPayload(body, tablet);
    return body;
  }

  #end(body: BodyWriter): void {
    this.#outbox.end(body);
    this.#listener?.wrote();
  }

  #report(error: unknown): void {
    if (!isServerError(error)) return;
    const detail = (error instanceof Error && error.stack) || messageOf(error);
    this.#context.env.log.error("cql", `A request failed: ${detail}`);
  }
}
