/** Snappy by `snappyjs`. */
import { compress, uncompress } from "snappyjs";
import { protocolError } from "../../../model/errors.ts";
import { type BodyCodec, checkPlainLength } from "./codec.ts";

const maxLengthBytes = 5;
const maxInlineLiteralBytes = 60;

export const snappy: BodyCodec = {
  compressBody: (plain) => compress(plain),

  decompressBody(body, maxBytes) {
    const elementsStart = body.subarray(0, maxLengthBytes).findIndex((byte) => byte < 0x80) + 1;
    const plainLength = body.subarray(0, elementsStart).reduceRight((sum, byte) => sum * 128 + (byte & 0x7f), 0);
    checkPlainLength(plainLength, maxBytes);
    if (elementsStart === 0 || plainLengthOf(body, elementsStart) !== plainLength) {
      throw protocolError("Malformed frame: the Snappy data is damaged");
    }
    return uncompress(body, maxBytes);
  },
};

/**
 * Walks the elements without producing them; -1 if they are damaged. The library does not compare its output with the
 * claimed length, and it reads 32-bit fields as signed, so a crafted literal would make it loop for ever.
 */
function plainLengthOf(body: Uint8Array, start: number): number {
  let at = start;
  let produced = 0;
  const littleEndian = (length: number) => {
    let value = 0;
    for (let index = 0; index < length; index++) value += (body[at++] ?? 0) * 256 ** index;
    return value;
  };
  while (at < body.length) {
    const tag = body[at++] as number;
    const kind = tag & 3;
    let length = (tag >>> 2) + 1;
    if (kind === 0) {
      if (length > maxInlineLiteralBytes) {
        // The library looks at four bytes, however many the field has.
        if (at + 4 > body.length) return -1;
        length = littleEndian(length - maxInlineLiteralBytes) + 1;
      }
      at += length;
    } else {
      const distance = kind === 1 ? ((tag >>> 5) << 8) + littleEndian(1) : littleEndian(kind === 2 ? 2 : 4);
      if (distance === 0 || distance > produced) return -1;
      if (kind === 1) length = ((tag >>> 2) & 7) + 4;
    }
    produced += length;
  }
  return at === body.length ? produced : -1;
}
