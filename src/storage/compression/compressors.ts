/** The codecs of SSTable blocks. Plain LZ4 runs inside the engine; the others are called by it for each block. */
import { corruption } from "../../model/errors.ts";
import type { TableOptions } from "../../model/schema/table-options.ts";

export interface BlockCompressor {
  /** Gives the length, or 0 if the output does not fit the target. */
  compress(source: Uint8Array, target: Uint8Array): number;
  /** False unless the output fills the target exactly. */
  decompress(source: Uint8Array, target: Uint8Array): boolean;
}

export interface Compression {
  /** A class name without its package; empty for none. */
  readonly compressor: string;
  readonly level: number;
  readonly blockBytes: number;
}

const defaultZstdLevel = 3;
/** A block holds at least one row, however large, but none that the engine's memory could not. */
const maxBlockBytes = 2 ** 31;

export function compressionOf({ compression }: TableOptions, defaultBlockBytes: number): Compression {
  const { sstable_compression = "", compression_level, chunk_length_in_kb } = compression;
  return {
    compressor: sstable_compression.slice(sstable_compression.lastIndexOf(".") + 1),
    level: Number(compression_level ?? defaultZstdLevel),
    blockBytes: chunk_length_in_kb ? Number(chunk_length_in_kb) * 1024 : defaultBlockBytes,
  };
}

/** Undefined where the engine needs no help. */
export async function loadCompressor({ compressor, level }: Compression): Promise<BlockCompressor | undefined> {
  switch (compressor) {
    case "":
    case "LZ4Compressor":
    case "LZ4WithDictsCompressor":
      return undefined;
    case "ZstdCompressor":
    case "ZstdWithDictsCompressor":
      return copying((plain) => Bun.zstdCompressSync(plain, { level: Math.max(1, level) }), Bun.zstdDecompressSync);
    case "DeflateCompressor":
      return copying(Bun.deflateSync, Bun.inflateSync);
    case "SnappyCompressor": {
      const { compress, uncompress } = await import("snappyjs");
      return copying(compress, (stored) => uncompress(stored, maxBlockBytes));
    }
    default:
      throw corruption(`The compressor ${compressor} is unknown`);
  }
}

type Transform = (input: Uint8Array<ArrayBuffer>) => Uint8Array;

/** For libraries that allocate their own output. */
function copying(compress: Transform, decompress: Transform): BlockCompressor {
  const run = (transform: Transform, source: Uint8Array, target: Uint8Array) => {
    const output = transform(source as Uint8Array<ArrayBuffer>);
    if (output.length > target.length) return 0;
    target.set(output);
    return output.length;
  };
  return {
    compress: (source, target) => run(compress, source, target),
    decompress: (source, target) => run(decompress, source, target) === target.length,
  };
}
