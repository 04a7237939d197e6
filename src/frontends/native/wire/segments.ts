/**
 * Version 5 wraps frames in checksummed segments. A self-contained segment holds whole frames; a frame that fits in
 * none is cut into a run of the other kind. All numbers are little-endian:
 *
 *     payload length (17 bits) | with LZ4, its length before (17; 0 if it is not compressed) | self-contained (1)
 *     padding to a whole byte | CRC24 of those bytes | payload | CRC32 of the payload
 */
import { readInt32 } from "../../../model/byte-span.ts";
import { protocolError } from "../../../model/errors.ts";
import { type BlockCodec, leastCompressedBytes } from "../compression/codec.ts";
import type { BodyWriter } from "./body-writer.ts";
import type { Inbox } from "./inbox.ts";
import { frameHeaderBytes } from "./protocol.ts";

const lengthRange = 2 ** 17;
const maxPayloadBytes = lengthRange - 1;
const crc24Bytes = 3;
const crc32Bytes = 4;
/** The CRC32 of the bytes FA 2D 55 CA, which stand before every payload so that zeros do not pass. */
const crc32Seed = 0x44777ed3;

export class SegmentReader {
  /** Whether the last payload must end where a frame does. */
  selfContained = false;
  readonly #inbox: Inbox;
  readonly #codec: BlockCodec | undefined;

  constructor(inbox: Inbox, codec: BlockCodec | undefined) {
    this.#inbox = inbox;
    this.#codec = codec;
  }

  push(chunk: Uint8Array): void {
    this.#inbox.push(chunk);
  }

  /** The next payload, once its segment has arrived. */
  next(): Uint8Array | undefined {
    const inbox = this.#inbox;
    const headerBytes = headerBytesWith(this.#codec);
    const payloadOffset = headerBytes + crc24Bytes;
    if (!inbox.gather(payloadOffset)) return undefined;
    if (crc24(inbox.bytes, inbox.at, headerBytes) !== readNumber(inbox.bytes, inbox.at + headerBytes, crc24Bytes)) {
      throw protocolError("CRC mismatch in a segment's header");
    }
    const header = readNumber(inbox.bytes, inbox.at, headerBytes);
    const length = header & maxPayloadBytes;
    if (!inbox.gather(payloadOffset + length + crc32Bytes)) return undefined;
    const end = inbox.at + payloadOffset + length;
    const payload = inbox.bytes.subarray(end - length, end);
    if (Bun.hash.crc32(payload, crc32Seed) !== readNumber(inbox.bytes, end, crc32Bytes)) {
      throw protocolError("CRC mismatch in a segment's payload");
    }
    inbox.at = end + crc32Bytes;
    return this.#unpack(payload, Math.floor(header / lengthRange));
  }

  #unpack(payload: Uint8Array, restOfHeader: number): Uint8Array {
    this.selfContained = (restOfHeader & (this.#codec ? lengthRange : 1)) !== 0;
    const plainLength = restOfHeader & maxPayloadBytes;
    return this.#codec && plainLength > 0 ? this.#codec.decompressBlock(payload, plainLength) : payload;
  }
}

/** Packs whole frames into as few segments as keep their order. */
export function writeSegments(target: BodyWriter, frames: Uint8Array, codec: BlockCodec | undefined): void {
  for (let start = 0; start < frames.length; ) {
    let end = frameEnd(frames, start);
    while (end < frames.length && frameEnd(frames, end) - start <= maxPayloadBytes) end = frameEnd(frames, end);
    const selfContained = end - start <= maxPayloadBytes;
    for (let at = start; at < end; at += maxPayloadBytes) {
      writeSegment(target, frames.subarray(at, Math.min(at + maxPayloadBytes, end)), selfContained, codec);
    }
    start = end;
  }
}

function frameEnd(frames: Uint8Array, start: number): number {
  const bodyStart = start + frameHeaderBytes;
  return bodyStart + readInt32(frames, bodyStart - 4);
}

function writeSegment(target: BodyWriter, plain: Uint8Array, selfContained: boolean, codec?: BlockCodec): void {
  const compressed = plain.length >= leastCompressedBytes ? codec?.compressBlock(plain) : undefined;
  const payload = compressed && compressed.length < plain.length ? compressed : plain;
  const flag = selfContained ? 1 : 0;
  const restOfHeader = codec ? flag * lengthRange + (payload === plain ? 0 : plain.length) : flag;
  const start = target.length;
  writeNumber(target, restOfHeader * lengthRange + payload.length, headerBytesWith(codec));
  writeNumber(target, crc24(target.bytes, start, target.length - start), crc24Bytes);
  target.raw(payload);
  writeNumber(target, Bun.hash.crc32(payload, crc32Seed), crc32Bytes);
}

function headerBytesWith(codec: BlockCodec | undefined): number {
  return codec ? 5 : 3;
}

function crc24(bytes: Uint8Array, start: number, length: number): number {
  let crc = 0x875060;
  for (let at = start; at < start + length; at++) {
    crc ^= (bytes[at] as number) << 16;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (-(crc >>> 23) & 0x1974f0b);
  }
  return crc;
}

function readNumber(bytes: Uint8Array, start: number, length: number): number {
  let value = 0;
  for (let at = start + length - 1; at >= start; at--) value = value * 256 + (bytes[at] as number);
  return value;
}

function writeNumber(target: BodyWriter, value: number, length: number): void {
  for (let index = 0, rest = value; index < length; index++, rest = Math.floor(rest / 256)) target.byte(rest & 0xff);
}
