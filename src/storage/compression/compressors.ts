/** The codecs of SSTable blocks. Plain LZ4 runs inside the engine; the others are called by it for each block. */
import { corruption } from "../../model/errors.ts";
import type { TableOptions } from "../../model/schema/table-options.ts";
import { type BlockCompressor, copying } from "./block-compressor.ts";

export interface Compression {
  /** A class name without its package; empty for none. */
  readonly compressor: string;
  readonly level: number;
  readonly blockBytes: number;
  /** The table's dictionary, for a compressor that takes one. A file that would not gain by it goes without. */
  readonly dictionaryId?: string;
}

const defaultZstdLevel = 3;
/** A block holds at least one row, however large, but none that the engine's memory could not. */
const maxBlockBytes = 2 ** 31;

/** The codecs that take a dictionary, each with the name it has without one. */
export const dictionaryCodecs = {
  LZ4WithDictsCompressor: "LZ4Compressor",
  ZstdWithDictsCompressor: "ZstdCompressor",
} as const;

export function takesDictionary(compressor: string): compressor is keyof typeof dictionaryCodecs {
  return Object.hasOwn(dictionaryCodecs, compressor);
}

export function compressorOf({ compression: { sstable_compression = "" } }: TableOptions): string {
  return sstable_compression.slice(sstable_compression.lastIndexOf(".") + 1);
}

export function compressionOf(options: TableOptions, defaultBlockBytes: number): Compression {
  const { compression_level, chunk_length_in_kb } = options.compression;
  return {
    compressor: compressorOf(options),
    level: Number(compression_level ?? defaultZstdLevel),
    blockBytes: chunk_length_in_kb ? Number(chunk_length_in_kb) * 1024 : defaultBlockBytes,
  };
}

/** Without a dictionary. Undefined where the engine needs no help. */
export function loadCompressor({ compressor, level }: Compression): BlockCompressor | undefined {
  switch (takesDictionary(compressor) ? dictionaryCodecs[compressor] : compressor) {
    case "":
    case "LZ4Compressor":
      return undefined;
    case "ZstdCompressor":
      return plainZstd(level);
    case "DeflateCompressor":
      return copying(Bun.deflateSync, Bun.inflateSync);
    case "SnappyCompressor": {
      const { compress, uncompress } = require("snappyjs") as typeof import("snappyjs");
      return copying(compress, (stored) => uncompress(stored, maxBlockBytes));
    }
    default:
      throw corruption(`The compressor ${compressor} is unknown`);
  }
}

export function plainZstd(level: number): BlockCompressor {
  return copying((plain) => Bun.zstdCompressSync(plain, { level: Math.max(1, level) }), Bun.zstdDecompressSync);
}
