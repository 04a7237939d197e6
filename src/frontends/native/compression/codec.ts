/** What the wire asks of a compression algorithm. Input that is damaged or claims too much is a protocol error. */
import { protocolError } from "../../../model/errors.ts";

/** Less than this is sent as it is: compressing would cost more than it saves. */
export const leastCompressedBytes = 512;

/** Versions 3 and 4 compress each frame's body, which then begins with its plain length. */
export interface BodyCodec {
  compressBody(plain: Uint8Array): Uint8Array;
  decompressBody(body: Uint8Array, maxBytes: number): Uint8Array;
}

/** Version 5 compresses a segment's payload, and has the plain length in the segment's header. */
export interface BlockCodec {
  compressBlock(plain: Uint8Array): Uint8Array;
  decompressBlock(block: Uint8Array, plainLength: number): Uint8Array;
}

export function checkPlainLength(plainLength: number, maxBytes: number): void {
  if (plainLength > maxBytes) throw frameTooLarge(plainLength, maxBytes);
}

export function frameTooLarge(length: number, maxBytes: number): Error {
  return protocolError(`Request is too big: length ${length} exceeds maximum allowed length ${maxBytes}`);
}
