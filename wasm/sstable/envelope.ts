/** Every block is stored as its payload, its length before compression (32 bits), its codec and a CRC-32 of all that. */
import { lz4Bound, lz4Compress, lz4Decompress } from "../compression/lz4";
import { Fault } from "../fault";
import { checksum, compress, decompress, fail } from "../host";
import { Buffer } from "../memory/buffer";

export enum Codec {
  None = 0,
  Lz4 = 1,
  /** The compressor that the file's properties name, which the host runs. */
  Named = 2,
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
  // A small saving is not worth decompressing at every read.
  const worthwhile = content.length - (content.length >> 4);
  let length: usize = 0;
  if (codec === Codec.Lz4) length = lz4Compress(content.start, content.length, start);
  else if (codec === Codec.Named) length = compress(content.start, content.length, start, worthwhile);
  if (length === 0 || length > worthwhile) {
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
export function openBlock(file: u32, stored: usize, length: usize): usize {
  const payloadLength = length - trailerBytes;
  const wanted = contentLength(stored, length);
  const codec: Codec = load<u8>(stored + payloadLength + 4);
  if (codec === Codec.None && payloadLength === wanted) return stored;
  decompressed.clear();
  const content = decompressed.reserve(wanted);
  const isWhole =
    codec === Codec.Named
      ? decompress(file, stored, payloadLength, content, wanted)
      : codec === Codec.Lz4 && lz4Decompress(stored, payloadLength, content, wanted);
  if (!isWhole) fail(Fault.MalformedBlock);
  return content;
}
