/**
 * A connection's responses on their way to the socket. Frames are written one after another into an open buffer.
 * `flush` seals it, in segments if those are in use, and offers it to the socket in one write.
 */
import { writeInt32 } from "../../../model/byte-span.ts";
import type { Socket } from "../../../platform/env.ts";
import { type BlockCodec, type BodyCodec, leastCompressedBytes } from "../compression/codec.ts";
import type { BodyWriter } from "./body-writer.ts";
import type { Load } from "./load.ts";
import { frameFlags, frameHeaderBytes, responseBit } from "./protocol.ts";
import { writeSegments } from "./segments.ts";
import type { WriterPool } from "./writer-pool.ts";

export class Outbox {
  unsentBytes = 0;
  readonly #socket: Socket;
  readonly #pool: WriterPool;
  readonly #load: Load;
  #open: BodyWriter | undefined;
  /** Where the open buffer's last finished frame ends. */
  #finishedBytes = 0;
  readonly #sealed: BodyWriter[] = [];
  /** Of the first sealed buffer. */
  #sentBytes = 0;
  #blocked = false;
  #bodyCodec: BodyCodec | undefined;
  #segments: { readonly codec: BlockCodec | undefined } | undefined;

  constructor(socket: Socket, pool: WriterPool, load: Load) {
    this.#socket = socket;
    this.#pool = pool;
    this.#load = load;
  }

  compressBodies(codec: BodyCodec): void {
    this.#bodyCodec = codec;
  }

  /** Frames that are begun from now on travel in segments. */
  useSegments(codec: BlockCodec | undefined): void {
    this.#seal();
    this.#segments = { codec };
  }

  /** Gives the writer for the frame's body. A frame that is never ended is overwritten by the next. */
  begin(version: number, flags: number, stream: number, opcode: number): BodyWriter {
    this.#open ??= this.#pool.take();
    const writer = this.#open;
    writer.length = this.#finishedBytes;
    const at = writer.reserve(frameHeaderBytes);
    writeInt32(writer.bytes, at, ((version | responseBit) << 24) | (flags << 16) | (stream & 0xffff));
    writer.bytes[at + 4] = opcode;
    return writer;
  }

  end(writer: BodyWriter): void {
    const bodyStart = this.#finishedBytes + frameHeaderBytes;
    if (this.#bodyCodec && writer.length - bodyStart >= leastCompressedBytes) {
      compressBody(writer, this.#finishedBytes, this.#bodyCodec);
    }
    writeInt32(writer.bytes, bodyStart - 4, writer.length - bodyStart);
    this.#count(writer.length - this.#finishedBytes);
    this.#finishedBytes = writer.length;
  }

  flush(): void {
    if (this.#blocked) return;
    this.#seal();
    for (let writer = this.#sealed[0]; writer; writer = this.#sealed[0]) {
      const offered = writer.length - this.#sentBytes;
      const taken = this.#socket.write(writer.bytes, this.#sentBytes, offered);
      // A write that finds the peer gone may report the close before it returns.
      if (this.#sealed.length === 0) return;
      this.#count(-taken);
      this.#blocked = taken < offered;
      this.#sentBytes = this.#blocked ? this.#sentBytes + taken : 0;
      if (this.#blocked) return;
      this.#sealed.shift();
      this.#pool.give(writer);
    }
  }

  /** The socket has room again. */
  resume(): void {
    this.#blocked = false;
    this.flush();
  }

  /** Drops what was not sent. */
  close(): void {
    this.#count(-this.unsentBytes);
    this.#open = undefined;
    this.#sealed.length = 0;
  }

  #seal(): void {
    const frames = this.#open;
    if (!frames) return;
    frames.length = this.#finishedBytes;
    this.#open = undefined;
    this.#finishedBytes = 0;
    if (!this.#segments) {
      this.#sealed.push(frames);
      return;
    }
    const segments = this.#pool.take();
    writeSegments(segments, frames.view(), this.#segments.codec);
    this.#count(segments.length - frames.length);
    this.#pool.give(frames);
    this.#sealed.push(segments);
  }

  #count(bytes: number): void {
    this.unsentBytes += bytes;
    this.#load.unsentBytes += bytes;
  }
}

function compressBody(writer: BodyWriter, frameStart: number, codec: BodyCodec): void {
  const bodyStart = frameStart + frameHeaderBytes;
  const compressed = codec.compressBody(writer.view(bodyStart));
  if (compressed.length >= writer.length - bodyStart) return;
  writer.bytes[frameStart + 1] = (writer.bytes[frameStart + 1] as number) | frameFlags.compressed;
  writer.length = bodyStart;
  writer.raw(compressed);
}
