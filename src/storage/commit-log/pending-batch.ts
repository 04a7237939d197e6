import { copyBytes, writeLittleUint32 } from "../../model/byte-span.ts";
import type { Mutation } from "../../model/data/builders.ts";
import { batchAlignment, batchBytes, batchHeaderBytes, type SegmentOffset, sealBatch } from "./format.ts";
import type { Segment } from "./segment-files.ts";

const initialBytes = 64 << 10;
/** A buffer that grew past this for huge mutations is let go once they are written. */
const maxIdleBytes = 2 << 20;

/** The records that have been appended and not yet written. */
export class PendingBatch {
  recordBytes = 0;
  #recordCount = 0;
  #buffer = Buffer.alloc(initialBytes);

  add(mutation: Mutation): void {
    const at = batchHeaderBytes + this.recordBytes;
    const needed = at + 4 + mutation.length + batchAlignment;
    if (needed > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], 2 * needed);
    writeLittleUint32(this.#buffer, at, mutation.length);
    copyBytes(mutation.bytes, mutation.start, mutation.length, this.#buffer, at + 4);
    this.recordBytes += 4 + mutation.length;
    this.#recordCount++;
  }

  /** Makes an empty batch one that can be written without sealing its segment. */
  addEmptyRecord(): void {
    writeLittleUint32(this.#buffer, batchHeaderBytes, 0);
    this.recordBytes = 4;
  }

  /** Writes the records, the last of which has this sequence number, and gives the offset after the batch. */
  writeTo(segment: Segment, offset: number, synced: SegmentOffset, lastSequence: number): number {
    const { recordBytes } = this;
    const firstSequence = lastSequence - this.#recordCount + 1;
    sealBatch(this.#buffer, { recordBytes, offset, synced, firstSequence }, segment.salt);
    segment.file.writeNow(this.#buffer, 0, batchBytes(recordBytes), offset);
    this.recordBytes = 0;
    this.#recordCount = 0;
    if (this.#buffer.length > maxIdleBytes) this.#buffer = Buffer.alloc(initialBytes);
    return offset + batchBytes(recordBytes);
  }
}
