/**
 * Partition and range deletions are one thing: a stretch of keys over which a tombstone is active. A bound's body
 * names the tombstone on each of its sides, so it reads the same in either direction.
 */
import { Buffer } from "../memory/buffer";
import { beginEntry, Entry, endEntry } from "./entry";

/** No write may carry this timestamp, so a tombstone that has it covers nothing. */
export const noTimestamp: i64 = i64.MIN_VALUE;

export const tombstoneBytes: usize = 12;

/** Covers all that was written at or before its timestamp. */
@unmanaged
export class Tombstone {
  timestamp: i64 = noTimestamp;
  /** Seconds since the epoch, from which the grace period runs. */
  deletedAt: u32 = 0;

  @inline get isNone(): bool {
    return this.timestamp === noTimestamp;
  }

  @inline equals(other: Tombstone): bool {
    return this.timestamp === other.timestamp && this.deletedAt === other.deletedAt;
  }

  @inline beats(other: Tombstone): bool {
    return this.timestamp === other.timestamp ? this.deletedAt > other.deletedAt : this.timestamp > other.timestamp;
  }

  @inline assign(other: Tombstone): void {
    this.timestamp = other.timestamp;
    this.deletedAt = other.deletedAt;
  }

  @inline raiseTo(other: Tombstone): void {
    if (other.beats(this)) this.assign(other);
  }
}

export const noTombstone = new Tombstone();

export function tombstoneBefore(bound: Entry): Tombstone {
  return changetype<Tombstone>(bound.body);
}

export function tombstoneAfter(bound: Entry): Tombstone {
  return changetype<Tombstone>(bound.body + tombstoneBytes);
}

export function appendBound(out: Buffer, key: usize, keyLength: usize, before: Tombstone, after: Tombstone): Entry {
  const offset = beginEntry(out, key, keyLength, 0);
  out.extend(2 * tombstoneBytes);
  const bound = endEntry(out, offset);
  tombstoneBefore(bound).assign(before);
  tombstoneAfter(bound).assign(after);
  return bound;
}
