/** Every block is stored as its payload, its length before compression (32 bits), its codec and a CRC-32 of all that. */
import { lz4Bound, lz4Compress, lz4Decompress } from "../compression/lz4";
import { Fault } from "../fault";
import { checksum, fail } from "../host";
import { Buffer } from "../memory/buffer";

export enum Codec {
  None = 0,
  Lz4 = 1,
}

/** Where a stored block is in its file. */
@unmanaged
export class Handle {
  offset: u64 = 0;
  length: usize = 0;
}

export const handleBytes: usize = 12;
const trailerBytes: usize = 9;

const decompressed = new Buffer();

export function sealBlock(out: Buffer, content: Buffer, codec: Codec): void {
  const start = out.reserve(lz4Bound(content.length) + trailerBytes);
  let length = codec === Codec.Lz4 ? lz4Compress(content.start, content.length, start) : content.length;
  // A small saving is not worth decompressing at every read.
  if (length >= content.length - (content.length >> 4)) {
    codec = Codec.None;
    length = content.length;
    memory.copy(start, content.start, length);
  }
  store<u32>(start + length, content.length);
  store<u8>(start + length + 4, codec);
  store<u32>(start + length + 5, checksum(start, length + 5));
  out.length += length + trailerBytes;
}

export function contentLength(stored: usize, length: usize): usize {
  return load<u32>(stored + length - trailerBytes);
}

/** The address of a verified block's content, valid until the next call. */
export function openBlock(stored: usize, length: usize): usize {
  const payloadLength = length - trailerBytes;
  const wanted = contentLength(stored, length);
  const codec: Codec = load<u8>(stored + payloadLength + 4);
  if (codec === Codec.None && payloadLength === wanted) return stored;
  decompressed.clear();
  const content = decompressed.reserve(wanted);
  if (codec !== Codec.Lz4 || !lz4Decompress(stored, payloadLength, content, wanted)) fail(Fault.MalformedBlock);
  return content;
}
