/** Decodes a connection's frames and acts on each: the handshake itself, and statements through the processor. */
import { overloaded, protocolError } from "../../model/errors.ts";
import type { ClientState } from "./client-state.ts";
import type { BlockCodec } from "./compression/codec.ts";
import { eventTypes } from "./messages/events.ts";
import { extensionKeys, writeSupported } from "./messages/extensions.ts";
import type { NativeRequest } from "./messages/request.ts";
import { writePrepared } from "./messages/results.ts";
import { readBatch, readPrepared } from "./messages/statements.ts";
import type { Responder } from "./responder.ts";
import type { ShardContext } from "./shard-context.ts";
import type { BodyReader } from "./wire/body-reader.ts";
import type { Frame, FrameReader } from "./wire/frame-reader.ts";
import type { Outbox } from "./wire/outbox.ts";
import { frameFlags, opcodes } from "./wire/protocol.ts";

const prepareWithKeyspaceFlag = 0x01;

export class Dispatcher {
  readonly #context: ShardContext;
  readonly #client: ClientState;
  readonly #responder: Responder;
  readonly #frames: FrameReader;
  readonly #outbox: Outbox;

  constructor(context: ShardContext, client: ClientState, responder: Responder, frames: FrameReader, outbox: Outbox) {
    this.#context = context;
    this.#client = client;
    this.#responder = responder;
    this.#frames = frames;
    this.#outbox = outbox;
  }

  /** Whatever goes wrong with the frame becomes its answer. */
  handle(frame: Frame): void {
    let request: NativeRequest | undefined;
    try {
      this.#check(frame);
      const body = this.#open(frame);
      request = this.#responder.admit(frame.stream, body);
      if (frame.flags !== 0) readPreamble(frame, body, request);
      if (this.#client.ready) this.#serve(frame.opcode, body, request);
      else this.#shakeHands(frame.opcode, body, request);
    } catch (error) {
      if (request) request.fail(error);
      else this.#responder.refuse(frame.stream, error);
    }
  }

  #check({ version, stream, refusal }: Frame): void {
    const client = this.#client;
    if (!client.ready) client.version = version;
    if (refusal) throw refusal;
    if (version !== client.version) {
      throw protocolError(`Invalid message version: got ${version}, but this connection uses ${client.version}`);
    }
    if (stream < 0) throw protocolError(`Invalid stream id ${stream}: negative ones belong to the server`);
    if (client.throwsOnOverload && this.#responder.saturated) throw overloaded("Too many requests are in flight");
  }

  #open(frame: Frame): BodyReader {
    const { body, limits } = this.#context;
    body.open(frame.bytes, frame.start, frame.length);
    // Version 5 compresses segments instead. Some drivers set the flag on an empty body without compressing it.
    if (!(frame.flags & frameFlags.compressed) || frame.version >= 5 || frame.length === 0) return body;
    const codec = this.#client.bodyCodec;
    if (!codec) throw protocolError("The frame is compressed, but STARTUP has not chosen a compression");
    const plain = codec.decompressBody(body.view(frame.length), limits.maxFrameBytes);
    body.open(plain, 0, plain.length);
    return body;
  }

  #shakeHands(opcode: number, body: BodyReader, request: NativeRequest): void {
    if (opcode === opcodes.options) this.#options(request);
    else if (opcode === opcodes.startup) this.#startup(body.stringMap(), request);
    else throw protocolError(`Unexpected message with opcode ${opcode}, expecting STARTUP or OPTIONS`);
  }

  #serve(opcode: number, body: BodyReader, request: NativeRequest): void {
    if (opcode === opcodes.execute) this.#execute(body, request);
    else if (opcode === opcodes.query) this.#query(body, request);
    else if (opcode === opcodes.batch) this.#batch(body, request);
    else if (opcode === opcodes.prepare) this.#prepare(body, request);
    else if (opcode === opcodes.options) this.#options(request);
    else if (opcode === opcodes.register) this.#register(body.stringList(), request);
    else throw unexpected(opcode);
  }

  #options(request: NativeRequest): void {
    const { sharding } = this.#context;
    this.#responder.reply(request, opcodes.supported, (body) => writeSupported(body, request.version, sharding));
  }

  #startup(options: ReadonlyMap<string, string>, request: NativeRequest): void {
    const client = this.#client;
    const blockCodec = this.#chooseCompression(options.get("COMPRESSION")?.toLowerCase());
    client.ready = true;
    client.driverName = options.get("DRIVER_NAME");
    client.driverVersion = options.get("DRIVER_VERSION");
    client.throwsOnOverload = options.get("THROW_ON_OVERLOAD") === "1";
    client.marksConditionals = options.has(extensionKeys.conditionalMark);
    // The route travels in a custom payload, which version 3 lacks.
    client.routesByTablet = options.has(extensionKeys.tabletRouting) && client.version >= 4;
    this.#responder.reply(request, opcodes.ready);
    if (client.version < 5) return;
    this.#frames.expectSegments(blockCodec);
    this.#outbox.useSegments(blockCodec);
  }

  /** Before version 5 the choice takes effect here. From then on, it gives the codec for the segments. */
  #chooseCompression(name: string | undefined): BlockCodec | undefined {
    const { codecs } = this.#context;
    if (!name) return undefined;
    if (name !== "lz4" && name !== "snappy") throw protocolError(`Unknown compression algorithm: ${name}`);
    if (this.#client.version >= 5) {
      if (name === "snappy") throw protocolError("Snappy compression is not supported in protocol version 5");
      return codecs.lz4();
    }
    this.#client.bodyCodec = codecs[name]();
    this.#outbox.compressBodies(this.#client.bodyCodec);
    return undefined;
  }

  #register(types: readonly string[], request: NativeRequest): void {
    const unknown = types.find((type) => !eventTypes.includes(type));
    if (unknown !== undefined) throw protocolError(`Invalid value '${unknown}' for an event type`);
    for (const type of types) this.#client.eventTypes.add(type);
    this.#responder.reply(request, opcodes.ready);
  }

  #query(body: BodyReader, request: NativeRequest): void {
    const text = body.longString();
    request.readParameters(body);
    this.#context.processor.query(text, request, request);
  }

  #prepare(body: BodyReader, request: NativeRequest): void {
    const { processor, columnMetadata } = this.#context;
    const text = body.longString();
    const keyspace = request.version >= 5 && body.int() & prepareWithKeyspaceFlag ? body.string() : request.keyspace;
    processor.prepare(text, keyspace).then(
      (prepared) =>
        this.#responder.reply(request, opcodes.result, (out) =>
          writePrepared(out, prepared, this.#client, columnMetadata),
        ),
      (error: unknown) => request.fail(error),
    );
  }

  #execute(body: BodyReader, request: NativeRequest): void {
    const { processor } = this.#context;
    const prepared = readPrepared(body, processor);
    const { resultColumns, partitionKeyIndexes } = prepared.statement;
    if (request.version >= 5) request.readResultMetadataId(body);
    request.readParameters(body);
    // A client cannot know columns that preparing did not describe, and before version 5 cannot tell that they changed.
    request.skipsMetadata &&= resultColumns.length > 0 && (request.version >= 5 || !prepared.resultColumnsChanged);
    request.routed = this.#client.routesByTablet && partitionKeyIndexes.length > 0;
    processor.execute(prepared, request, request);
  }

  #batch(body: BodyReader, request: NativeRequest): void {
    const { processor } = this.#context;
    const batch = readBatch(body, request.version, processor);
    request.readBatchParameters(body);
    processor.batch(batch, request, request);
  }
}

/** What a frame's flags put before its message. */
function readPreamble({ flags, version }: Frame, body: BodyReader, request: NativeRequest): void {
  if (flags & frameFlags.tracing) request.warn("Tracing is not supported: the request ran without it");
  if (!(flags & frameFlags.customPayload)) return;
  if (version < 4) throw protocolError("A custom payload needs protocol version 4 or later");
  body.skipBytesMap();
}

function unexpected(opcode: number): Error {
  if (opcode === opcodes.startup) return protocolError("Unexpected message STARTUP, the connection is already ready");
  if (opcode === opcodes.authResponse) return protocolError("Unexpected message AUTH_RESPONSE, none was asked for");
  return protocolError(`Unknown opcode ${opcode} for a request`);
}
