/** Cuts a connection's bytes into frames, one at a time, so that back-pressure can stop between any two. */
import { readInt32 } from "../../../model/byte-span.ts";
import { overloaded, protocolError } from "../../../model/errors.ts";
import { type BlockCodec, frameTooLarge } from "../compression/codec.ts";
import type { NativeLimits } from "../limits.ts";
import { Inbox } from "./inbox.ts";
import type { Load } from "./load.ts";
import { frameHeaderBytes, greatestVersion, lowestVersion, responseBit } from "./protocol.ts";
import { SegmentReader } from "./segments.ts";

/** The bytes never change. The other fields are valid until the next frame is read. */
export interface Frame {
  readonly version: number;
  readonly flags: number;
  readonly stream: number;
  readonly opcode: number;
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly length: number;
  /** Set if the body is being skipped, and this is the answer. */
  readonly refusal: Error | undefined;
}

/** Versions 1 and 2 have a one-byte stream, and their clients wait for an answer after this much. */
const shortestHeaderBytes = 8;

export class FrameReader implements Frame {
  version = 0;
  flags = 0;
  stream = 0;
  opcode = 0;
  start = 0;
  length = 0;
  refusal: Error | undefined;
  readonly #limits: NativeLimits;
  readonly #load: Load;
  #inbox = new Inbox();
  #segments: SegmentReader | undefined;
  #bytesToSkip = 0;
  #partialBytes = 0;

  constructor(limits: NativeLimits, load: Load) {
    this.#limits = limits;
    this.#load = load;
  }

  get bytes(): Uint8Array {
    return this.#inbox.bytes;
  }

  push(chunk: Uint8Array): void {
    if (this.#segments) this.#segments.push(chunk);
    else this.#inbox.push(chunk);
  }

  /** Whatever follows the current frame comes in segments. */
  expectSegments(codec: BlockCodec | undefined): void {
    this.#segments = new SegmentReader(this.#inbox, codec);
    this.#inbox = new Inbox();
  }

  /** Moves to the next frame if it has arrived. Throws where the start of the following one can no longer be told. */
  next(): boolean {
    while (!this.#cut()) {
      if (!this.#segments) return false;
      if (this.#segments.selfContained && (this.#inbox.contiguousBytes > 0 || this.#bytesToSkip > 0)) {
        throw protocolError("A self-contained segment ends inside a frame");
      }
      const payload = this.#segments.next();
      if (!payload) return false;
      this.#inbox.push(payload);
    }
    return true;
  }

  /** Lets go of all that was received. */
  close(): void {
    this.#inbox = new Inbox();
    this.#segments = undefined;
    this.#holdPartial(0);
  }

  #cut(): boolean {
    const inbox = this.#inbox;
    this.stream = 0;
    this.refusal = undefined;
    if (this.#bytesToSkip > 0) this.#bytesToSkip = inbox.discard(this.#bytesToSkip);
    if (!inbox.gather(frameHeaderBytes)) {
      if (inbox.contiguousBytes === shortestHeaderBytes) this.#readVersionAndStream();
      return false;
    }
    this.#readHeader();
    const { length } = this;
    if (length > this.#limits.maxFrameBytes) return this.#refuse(frameTooLarge(length, this.#limits.maxFrameBytes));
    if (!inbox.gather(frameHeaderBytes + length)) return length > this.#limits.largeFrameBytes && this.#shedIfFull();
    if (this.#partialBytes > 0) this.#holdPartial(0);
    this.start = inbox.at + frameHeaderBytes;
    inbox.at = this.start + length;
    return true;
  }

  #readHeader(): void {
    const { bytes, at } = this.#inbox;
    this.#readVersionAndStream();
    this.flags = bytes[at + 1] as number;
    this.opcode = bytes[at + 4] as number;
    this.length = readInt32(bytes, at + 5);
    if (this.length < 0) throw protocolError(`Malformed frame: its length is ${this.length}`);
  }

  #readVersionAndStream(): void {
    const { bytes, at } = this.#inbox;
    const version = bytes[at] as number;
    this.stream = readInt32(bytes, at + 2) >> (version < lowestVersion ? 24 : 16);
    if (version < lowestVersion || version > greatestVersion) throw wrongVersion(version);
    this.version = version;
  }

  /** Large frames cannot wait for room: two that each held a part of it would wait for each other. */
  #shedIfFull(): boolean {
    this.#holdPartial(this.#inbox.contiguousBytes);
    if (this.#load.partialBytes + this.#load.requestBytes <= this.#limits.maxReceivedBytesPerShard) return false;
    return this.#refuse(overloaded(`The shard has no room now for a request of ${this.length} bytes`));
  }

  #refuse(refusal: Error): boolean {
    this.#holdPartial(0);
    this.#bytesToSkip = frameHeaderBytes + this.length;
    this.length = 0;
    this.refusal = refusal;
    return true;
  }

  #holdPartial(bytes: number): void {
    this.#load.partialBytes += bytes - this.#partialBytes;
    this.#partialBytes = bytes;
  }
}

function wrongVersion(version: number): Error {
  if (version & responseBit) return protocolError("Malformed frame: it is marked as a response");
  // Drivers match the beginning or the end of this message to step down.
  return protocolError(
    `Invalid or unsupported protocol version (${version}); ` +
      `the lowest supported version is ${lowestVersion} and the greatest is ${greatestVersion}`,
  );
}
