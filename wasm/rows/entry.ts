/**
 * An entry is a row, or a bound at which the active tombstone changes; its key tells which. The same bytes stand in
 * mutations, the commit log, memtables and cached blocks: this header, the key, then the body.
 */

import { isRowKey } from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { compareBytes, copyLoosely } from "../memory/bytes";

export const entryHeaderBytes: usize = 16;

@unmanaged
export class Entry {
  keyLength: usize;
  bodyLength: usize;
  /** What the timestamps of a row's cells are relative to. */
  timestamp: i64;

  @inline get key(): usize {
    return changetype<usize>(this) + entryHeaderBytes;
  }

  @inline get body(): usize {
    return this.key + this.keyLength;
  }

  @inline get size(): usize {
    return entryHeaderBytes + this.keyLength + this.bodyLength;
  }

  @inline get isRow(): bool {
    return isRowKey(this.key, this.keyLength);
  }

  @inline compareTo(key: usize, keyLength: usize): i32 {
    return compareBytes(this.key, this.keyLength, key, keyLength);
  }
}

/** Appends an entry with no body yet, and gives its offset for `endEntry`. */
export function beginEntry(out: Buffer, key: usize, keyLength: usize, timestamp: i64): usize {
  const offset = out.length;
  const entry = changetype<Entry>(out.extend(entryHeaderBytes + keyLength));
  entry.keyLength = keyLength;
  entry.timestamp = timestamp;
  copyLoosely(entry.key, key, keyLength);
  return offset;
}

/** Makes all that was appended since `beginEntry` the entry's body. */
export function endEntry(out: Buffer, offset: usize): Entry {
  const entry = changetype<Entry>(out.start + offset);
  entry.bodyLength = out.end - entry.body;
  return entry;
}
