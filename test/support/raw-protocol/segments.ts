/** Version 5 segments, bit by bit as the specification draws them. */
import { crc32 } from "node:zlib";
import type { BlockCodec } from "../../../src/frontends/native/compression/codec.ts";
import { join } from "./notation.ts";

const maxPayloadBytes = 2 ** 17 - 1;

function littleEndian(value: number | bigint, length: number) {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntLE(Number(value), 0, length);
  return bytes;
}

function withCrc24(header: Uint8Array) {
  let crc = 0x875060;
  for (const byte of header) {
    crc ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) crc = crc & 0x80_0000 ? (crc << 1) ^ 0x197_4f0b : crc << 1;
  }
  return join(header, littleEndian(crc, 3));
}

const trailerOf = (payload: Uint8Array) => littleEndian(crc32(join(Buffer.from("fa2d55ca", "hex"), payload)), 4);

export function segment(plain: Uint8Array, selfContained: boolean, codec?: BlockCodec) {
  const compressed = codec?.compressBlock(plain) ?? plain;
  const [payload, plainLength] = compressed.length < plain.length ? [compressed, plain.length] : [plain, 0];
  const bits = BigInt(payload.length) | (BigInt(plainLength) << 17n) | (BigInt(selfContained) << (codec ? 34n : 17n));
  return join(withCrc24(littleEndian(bits, codec ? 5 : 3)), payload, trailerOf(payload));
}

export function segmentsOf(frame: Uint8Array, codec?: BlockCodec) {
  const count = Math.ceil(frame.length / maxPayloadBytes);
  const piece = (index: number) => frame.subarray(index * maxPayloadBytes, (index + 1) * maxPayloadBytes);
  return Buffer.concat(Array.from({ length: count }, (_, index) => segment(piece(index), count === 1, codec)));
}

/** The first segment of these bytes, if all of it is there. */
export function readSegment(bytes: Buffer, codec?: BlockCodec) {
  const headerBytes = codec ? 5 : 3;
  const start = headerBytes + 3;
  if (bytes.length < start) return undefined;
  if (!withCrc24(bytes.subarray(0, headerBytes)).equals(bytes.subarray(0, start))) throw new Error("Wrong CRC24");
  const bits = BigInt(bytes.readUIntLE(0, headerBytes));
  const end = start + Number(bits & 0x1_ffffn);
  if (bytes.length < end + 4) return undefined;
  const payload = bytes.subarray(start, end);
  if (!trailerOf(payload).equals(bytes.subarray(end, end + 4))) throw new Error("Wrong CRC32");
  const plainLength = Number((bits >> 17n) & 0x1_ffffn);
  const plain = codec && plainLength > 0 ? codec.decompressBlock(payload, plainLength) : payload;
  return { plain, selfContained: bits >> (codec ? 34n : 17n) === 1n, length: end + 4 };
}
