/**
 * A segment is a run of batches, each aligned to eight bytes. A batch is a header and records; a record is a mutation
 * behind its 32-bit length. A batch with no record seals its segment. An empty record has no sequence number: it only
 * gives a header the chance to say how far the log is synced.
 */
import { startupError } from "../../model/errors.ts";

const formatVersion = 1;

export const batchHeaderBytes = 32;
export const batchAlignment = 8;

/** A record of one log. Each shard starts a new log, with a random id, every time the node starts. */
export interface LogPosition {
  readonly logId: string;
  readonly sequence: number;
}

export interface SegmentId {
  readonly logId: string;
  readonly segment: number;
}

export interface SegmentOffset {
  readonly segment: number;
  readonly offset: number;
}

export interface BatchHeader {
  readonly recordBytes: number;
  /** The batch's own, by which the batches after a hole can be found. */
  readonly offset: number;
  /** How far the log was synced when the batch was written. A hole below that is damage, not a torn tail. */
  readonly synced: SegmentOffset;
  readonly firstSequence: number;
}

export function segmentName({ logId, segment }: SegmentId): string {
  return `v${formatVersion}-${logId}-${String(segment).padStart(8, "0")}.log`;
}

/** Undefined for a file that is no segment. */
export function parseSegmentName(name: string): SegmentId | undefined {
  const [, version, logId, segment] = /^v(\d+)-(\w+)-(\d+)\.log$/.exec(name) ?? [];
  if (logId === undefined) return undefined;
  if (Number(version) === formatVersion) return { logId, segment: Number(segment) };
  throw startupError(`The commit log segment ${name} has format ${version}, which needs a newer Messina`);
}

/** No name is used twice, so the batches that a recycled file still holds fail their checksums. */
export function saltOf(id: SegmentId): number {
  return Bun.hash.crc32(segmentName(id));
}

export function batchBytes(recordBytes: number): number {
  return Math.ceil((batchHeaderBytes + recordBytes) / batchAlignment) * batchAlignment;
}

/** The buffer starts with room for the header, and the records follow. */
export function sealBatch(buffer: Buffer, header: BatchHeader, salt: number): void {
  buffer.writeUInt32LE(header.recordBytes, 4);
  buffer.writeUInt32LE(header.offset, 8);
  buffer.writeUInt32LE(header.synced.segment, 12);
  buffer.writeDoubleLE(header.synced.offset, 16);
  buffer.writeDoubleLE(header.firstSequence, 24);
  buffer.writeUInt32LE(checksumOf(buffer, header.recordBytes, salt), 0);
}

/** Cheap enough to try at every aligned offset. */
export function claimsOffset(bytes: Buffer, at: number, offset: number): boolean {
  return bytes.readUInt32LE(at + 8) === offset;
}

export function decodeBatchHeader(batch: Buffer): BatchHeader {
  return {
    recordBytes: batch.readUInt32LE(4),
    offset: batch.readUInt32LE(8),
    synced: { segment: batch.readUInt32LE(12), offset: batch.readDoubleLE(16) },
    firstSequence: batch.readDoubleLE(24),
  };
}

export function isIntact(batch: Buffer, recordBytes: number, salt: number): boolean {
  return batch.readUInt32LE(0) === checksumOf(batch, recordBytes, salt);
}

function checksumOf(batch: Buffer, recordBytes: number, salt: number): number {
  return Bun.hash.crc32(batch.subarray(4, batchHeaderBytes + recordBytes), salt);
}
