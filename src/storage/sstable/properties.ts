/**
 * An SSTable ends with its properties as JSON, then a footer: their length, a CRC-32, the format version and a magic.
 * The checksum covers the properties and the rest of the footer.
 */
import { corruption, startupError } from "../../model/errors.ts";
import type { File } from "../../platform/env.ts";
import type { Compression } from "../compression/compressors.ts";

const formatVersion = 1;
const magic = "MSST";
const footerBytes = 16;

export interface LargeItem {
  readonly kind: "partition" | "row" | "cell";
  /** The stored key, in base 64. For a partition, that of its last entry. */
  readonly key: string;
  /** Of a cell. */
  readonly columnId: number;
  readonly bytes: number;
  /** A partition's rows, or a collection's elements. */
  readonly count: number;
}

/** Tokens and timestamps are in decimal, times in seconds. `wasm/sstable/summary.ts` says what the counts mean. */
export interface Properties {
  readonly rootOffset: number;
  readonly rootLength: number;
  readonly firstToken: string;
  readonly lastToken: string;
  readonly partitionCount: number;
  readonly entryCount: number;
  readonly perishableCount: number;
  readonly oldestTimestamp: string;
  readonly newestTimestamp: string;
  readonly latestExpiry: number;
  readonly latestDeletion: number;
  /** Of the blocks before compression. */
  readonly plainBytes: number;
  /** Of all that comes before the properties, and its CRC-32. */
  readonly contentBytes: number;
  readonly contentChecksum: number;
  readonly compression: Compression;
  /** Of the dictionary that ends the content, whose hash is the compression's `dictionaryId`. Absent without one. */
  readonly dictionaryBytes?: number;
  readonly large: readonly LargeItem[];
  readonly writtenAtMs: number;
}

export function encodeTail(properties: Properties): Uint8Array {
  const tail = Buffer.concat([Buffer.from(JSON.stringify(properties)), Buffer.alloc(footerBytes)]);
  const footer = tail.subarray(-footerBytes);
  footer.writeUInt32LE(tail.length - footerBytes, 0);
  footer.writeUInt32LE(formatVersion, 8);
  footer.write(magic, 12, "latin1");
  footer.writeUInt32LE(checksumOf(tail), 4);
  return tail;
}

export async function readProperties(file: File, fileBytes: number, path: string): Promise<Properties> {
  const damaged = () => corruption(`${path} is damaged: its footer fails its checksum`);
  const readLast = async (length: number) => {
    if (length > fileBytes) throw damaged();
    const bytes = Buffer.alloc(length);
    await file.read(bytes, fileBytes - length);
    return bytes;
  };
  const footer = await readLast(footerBytes);
  const tail = await readLast(footer.readUInt32LE(0) + footerBytes);
  if (footer.readUInt32LE(4) !== checksumOf(tail)) throw damaged();
  const version = footer.readUInt32LE(8);
  if (version !== formatVersion) throw startupError(`${path} has format ${version}, which needs a newer Messina`);
  return JSON.parse(tail.toString("utf8", 0, tail.length - footerBytes));
}

function checksumOf(tail: Buffer): number {
  return Bun.hash.crc32(tail.subarray(-8), Bun.hash.crc32(tail.subarray(0, -12)));
}
