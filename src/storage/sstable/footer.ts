/** The last bytes of an SSTable: the engine's summary, a CRC-32 of it and of what follows, the version and a magic. */
import { corruption, startupError } from "../../model/errors.ts";

const formatVersion = 1;
const magic = "MSST";

export const summaryBytes = 28;
export const footerBytes = summaryBytes + 12;

export interface Summary {
  readonly rootOffset: number;
  readonly rootLength: number;
  readonly partitionCount: number;
  /** Of its live data. */
  readonly oldestTimestamp: bigint;
}

export function encodeFooter(summary: Uint8Array): Uint8Array {
  const footer = Buffer.alloc(footerBytes);
  footer.set(summary);
  footer.writeUInt32LE(formatVersion, summaryBytes + 4);
  footer.write(magic, summaryBytes + 8, "latin1");
  footer.writeUInt32LE(checksumOf(footer), summaryBytes);
  return footer;
}

export function decodeFooter(footer: Buffer, path: string): Summary {
  if (footer.readUInt32LE(summaryBytes) !== checksumOf(footer)) {
    throw corruption(`${path} is damaged: its footer fails its checksum`);
  }
  const version = footer.readUInt32LE(summaryBytes + 4);
  if (version !== formatVersion) throw startupError(`${path} has format ${version}, which needs a newer Messina`);
  return {
    rootOffset: Number(footer.readBigUInt64LE(0)),
    rootLength: footer.readUInt32LE(8),
    partitionCount: Number(footer.readBigUInt64LE(12)),
    oldestTimestamp: footer.readBigInt64LE(20),
  };
}

function checksumOf(footer: Buffer): number {
  return Bun.hash.crc32(Buffer.concat([footer.subarray(0, summaryBytes), footer.subarray(summaryBytes + 4)]));
}
