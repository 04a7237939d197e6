/** A page between shards: its row count, tombstone count, digest and position length, the position, the rows. */
import { type ByteSpan, copyBytes, copyOf, readInt32, writeInt32 } from "../../model/byte-span.ts";
import type { Page } from "../../model/data/read.ts";

const headerBytes = 16;
const reusedBytes = 64 << 10;

export class PageEncoder {
  readonly #reused = new Uint8Array(reusedBytes);

  /** Valid until the next call. */
  encode(page: Page, withRows: boolean): ByteSpan {
    const positionLength = page.next?.length ?? 0;
    const rowBytes = withRows ? page.length : 0;
    const length = headerBytes + positionLength + rowBytes;
    const bytes = length <= reusedBytes ? this.#reused : Buffer.allocUnsafe(length);
    writeInt32(bytes, 0, page.rowCount);
    writeInt32(bytes, 4, page.tombstoneCount);
    writeInt32(bytes, 8, page.digest);
    writeInt32(bytes, 12, positionLength);
    if (page.next) bytes.set(page.next, headerBytes);
    copyBytes(page.bytes, page.start, rowBytes, bytes, headerBytes + positionLength);
    return { bytes, start: 0, length };
  }
}

/** The rows stay where they are. */
export function decodePage({ bytes, start, length }: ByteSpan): Page {
  const positionLength = readInt32(bytes, start + 12);
  return {
    bytes,
    start: start + headerBytes + positionLength,
    length: length - headerBytes - positionLength,
    rowCount: readInt32(bytes, start),
    tombstoneCount: readInt32(bytes, start + 4),
    digest: readInt32(bytes, start + 8),
    next: positionLength > 0 ? copyOf({ bytes, start: start + headerBytes, length: positionLength }) : undefined,
  };
}
