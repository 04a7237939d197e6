/**
 * A small native protocol client over `Network`, so it serves the simulated and the real `Env` alike. The statement
 * methods reject with a `CqlError` where the server answers ERROR; `request` and `expect` give any response as it is.
 */
import { Codecs } from "../../src/frontends/native/compression/codecs.ts";
import type { Endpoint, Network, Socket } from "../../src/platform/env.ts";
import { join, list, string } from "./raw-protocol/notation.ts";
import {
  type BatchEntry,
  batchBody,
  executeBody,
  frame,
  opcodes,
  type Parameters,
  type PreparedId,
  prepareBody,
  queryBody,
  startupBody,
} from "./raw-protocol/requests.ts";
import { decodeResponse, type Response } from "./raw-protocol/responses.ts";
import { readSegment, segmentsOf } from "./raw-protocol/segments.ts";

export interface ClientOptions {
  version?: 3 | 4 | 5;
  compression?: "lz4" | "snappy";
  /** More options for STARTUP, or false to send none. */
  startup?: Record<string, string> | false;
}

/** Named after the error's code, such as `Invalid` or `SyntaxError`. */
export class CqlError extends Error {
  readonly details: object;

  constructor({ name, message, details }: Extract<Response, { kind: "error" }>) {
    super(message);
    this.name = name;
    this.details = details;
  }
}

export class RawClient {
  readonly version: number;
  /** Events, and responses on streams that nobody waits for. */
  readonly unasked: Response[] = [];
  readonly closed: Promise<void>;
  /** Pause it to play a client that does not read. */
  socket!: Socket;
  readonly #close = Promise.withResolvers<void>();
  readonly #codecs = new Codecs();
  readonly #waiting = new Map<number, PromiseWithResolvers<Response>>();
  readonly #unsent: Uint8Array[] = [];
  #compression: ClientOptions["compression"];
  #segmented = false;
  #open = true;
  #segmentBytes: Buffer = join();
  #frameBytes: Buffer = join();
  #nextStream = 1;

  private constructor(version: number) {
    this.version = version;
    this.closed = this.#close.promise;
  }

  static async connect(network: Network, endpoint: Endpoint, options: ClientOptions = {}) {
    const { version = 4, compression, startup = {} } = options;
    const client = new RawClient(version);
    await network.connect(endpoint, (socket) => {
      client.socket = socket;
      return { data: (chunk) => client.#receive(chunk), drain: () => client.#flush(), closed: () => client.#end() };
    });
    if (!startup) return client;
    const chosen = { CQL_VERSION: "3.0.0", ...(compression && { COMPRESSION: compression }), ...startup };
    await client.#ask(opcodes.startup, startupBody(chosen));
    client.#compression = compression;
    client.#segmented = version >= 5;
    return client;
  }

  query(text: string, parameters?: Parameters) {
    return this.#ask(opcodes.query, queryBody(this.version, text, parameters));
  }

  prepare(text: string, keyspace?: string) {
    return this.#ask<"prepared">(opcodes.prepare, prepareBody(this.version, text, keyspace));
  }

  execute(prepared: PreparedId, parameters?: Parameters) {
    return this.#ask(opcodes.execute, executeBody(this.version, prepared, parameters));
  }

  batch(kind: "logged" | "unlogged" | "counter", entries: readonly BatchEntry[], parameters?: Parameters) {
    return this.#ask(opcodes.batch, batchBody(this.version, kind, entries, parameters));
  }

  register(...eventTypes: string[]) {
    return this.#ask(opcodes.register, list(eventTypes.map(string)));
  }

  async supported() {
    return (await this.#ask<"supported">(opcodes.options, join())).options;
  }

  request(opcode: number, body: Uint8Array, flags = 0) {
    while (this.#waiting.has(this.#nextStream)) this.#nextStream = (this.#nextStream % 0x7fff) + 1;
    const response = this.expect(this.#nextStream);
    const codec = this.version < 5 && this.#compression ? this.#codecs[this.#compression]() : undefined;
    const bytes = frame(this.version, this.#nextStream, opcode, codec?.compressBody(body) ?? body, flags | +!!codec);
    this.send(this.#segmented ? segmentsOf(bytes, this.#blockCodec) : bytes);
    return response;
  }

  /** The next response on a stream. Rejects if the connection closes first. */
  expect(stream: number) {
    const waiter = Promise.withResolvers<Response>();
    this.#waiting.set(stream, waiter);
    if (!this.#open) this.#end();
    return waiter.promise;
  }

  /** Sends bytes just as they are. */
  send(bytes: Uint8Array) {
    if (this.#unsent.push(bytes) === 1) this.#flush();
  }

  close() {
    this.socket.close();
    this.#end();
  }

  get #blockCodec() {
    return this.#compression && this.#codecs.lz4();
  }

  async #ask<Kind = Response["kind"]>(opcode: number, body: Uint8Array) {
    const response = await this.request(opcode, body);
    if (response.kind === "error") throw new CqlError(response);
    return response as Extract<Response, { kind: Kind }>;
  }

  #flush() {
    for (let bytes = this.#unsent.shift(); bytes && this.#open; bytes = this.#unsent.shift()) {
      const taken = this.socket.write(bytes, 0, bytes.length);
      if (taken < bytes.length) return void this.#unsent.unshift(bytes.subarray(taken));
    }
  }

  #receive(chunk: Uint8Array) {
    if (!this.#segmented) return this.#receiveFrames(chunk);
    this.#segmentBytes = join(this.#segmentBytes, chunk);
    for (;;) {
      const segment = readSegment(this.#segmentBytes, this.#blockCodec);
      if (!segment) return;
      this.#segmentBytes = this.#segmentBytes.subarray(segment.length);
      this.#receiveFrames(segment.plain);
      if (segment.selfContained && this.#frameBytes.length > 0) throw new Error("A whole segment holds a part frame");
    }
  }

  #receiveFrames(chunk: Uint8Array) {
    let bytes = join(this.#frameBytes, chunk);
    while (bytes.length >= 9 && bytes.length >= 9 + bytes.readInt32BE(5)) {
      const body = bytes.subarray(9, 9 + bytes.readInt32BE(5));
      const codec = bytes.readUInt8(1) & 0x01 && this.#compression ? this.#codecs[this.#compression]() : undefined;
      this.#deliver(decodeResponse(bytes, codec ? join(codec.decompressBody(body, 2 ** 28)) : body));
      bytes = bytes.subarray(9 + body.length);
    }
    this.#frameBytes = bytes;
  }

  #deliver(response: Response) {
    const waiter = this.#waiting.get(response.stream);
    this.#waiting.delete(response.stream);
    if (waiter) waiter.resolve(response);
    else this.unasked.push(response);
  }

  #end() {
    this.#open = false;
    for (const waiter of this.#waiting.values()) waiter.reject(new Error("The connection closed"));
    this.#waiting.clear();
    this.#close.resolve();
  }
}
