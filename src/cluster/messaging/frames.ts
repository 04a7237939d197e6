/**
 * After the handshake, a connection carries batches of messages, each in a frame:
 *
 *     batch length (4 bytes) | CRC-32 of the batch (4) | CRC-32 of those eight bytes (4) | batch
 */
import { readInt32, writeInt32 } from "../../model/byte-span.ts";
import { protocolError } from "../../model/errors.ts";
import { type MessageSink, messageHeaderBytes, unpackBatch } from "./batch.ts";

export const frameHeaderBytes = 12;
export const maxBodyBytes = 128 * 1024 * 1024;
const maxFrameBytes = messageHeaderBytes + maxBodyBytes;

/** Fills in the header of the frame that lies in `bytes` up to `end`. */
export function sealFrame(bytes: Uint8Array, end: number): void {
  writeInt32(bytes, 0, end - frameHeaderBytes);
  writeInt32(bytes, 4, checksum(bytes, frameHeaderBytes, end));
  writeInt32(bytes, 8, checksum(bytes, 0, 8));
}

/** Holds only bytes that have arrived, whatever length a header claims. */
export class FrameReader {
  readonly #sink: MessageSink;
  #parts: Uint8Array[] = [];
  #heldBytes = 0;
  #neededBytes = frameHeaderBytes;

  constructor(sink: MessageSink) {
    this.#sink = sink;
  }

  /** Delivers the messages of every frame that the chunk completes. Throws at the first damage. */
  push(chunk: Uint8Array): void {
    this.#heldBytes += chunk.length;
    this.#parts.push(chunk);
    if (this.#heldBytes < this.#neededBytes) return;
    const bytes = this.#parts.length === 1 ? chunk : Buffer.concat(this.#parts);
    let at = 0;
    for (this.#measure(bytes, at); at + this.#neededBytes <= bytes.length; this.#measure(bytes, at)) {
      const batch = bytes.subarray(at + frameHeaderBytes, at + this.#neededBytes);
      if ((Bun.hash.crc32(batch) | 0) !== readInt32(bytes, at + 4)) throw protocolError("a frame fails its checksum");
      unpackBatch(batch, this.#sink);
      at += this.#neededBytes;
    }
    this.#parts = at < bytes.length ? [bytes.subarray(at)] : [];
    this.#heldBytes = bytes.length - at;
  }

  #measure(bytes: Uint8Array, at: number): void {
    this.#neededBytes = frameHeaderBytes;
    if (at + frameHeaderBytes > bytes.length) return;
    if (checksum(bytes, at, at + 8) !== readInt32(bytes, at + 8)) throw protocolError("a frame's header is damaged");
    const length = readInt32(bytes, at) >>> 0;
    if (length > maxFrameBytes) throw protocolError(`a frame of ${length} bytes is over the limit`);
    this.#neededBytes += length;
  }
}

function checksum(bytes: Uint8Array, start: number, end: number): number {
  return Bun.hash.crc32(bytes.subarray(start, end)) | 0;
}
