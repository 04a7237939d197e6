/**
 * A row's body is its cells, sorted by column id and then by path, with a column's pathless cell first. The row's own
 * state is held in cells too, so one rule reconciles everything. A dead cell without a path covers its whole column.
 */
import { Buffer } from "../memory/buffer";
import { compareBytes, copyLoosely } from "../memory/bytes";
import { maxVarintBytes, Reader, writeSignedVarint, writeVarint } from "../memory/varint";
import { Entry } from "./entry";

/** The clustering values as written, where the key has lost them. Nothing covers it; it goes with the last cell. */
export const originalKeyColumn: usize = 0;
/** Always dead, and covers every column. */
export const rowTombstoneColumn: usize = 1;
/** What INSERT writes so that the row exists whatever becomes of its other cells. */
export const livenessColumn: usize = 2;

export const deadFlag: usize = 1;
export const expiringFlag: usize = 2;
export const pathFlag: usize = 4;
const ownTimestampFlag: usize = 8;
const flagBits: usize = 4;

/** One cell taken apart. `open` and `next` walk a row; `write` encodes whatever the fields hold. */
@unmanaged
export class Cell extends Reader {
  column: usize = 0;
  flags: usize = 0;
  timestamp: i64 = 0;
  ttl: u32 = 0;
  /** Seconds since the epoch: when an expiring cell expires, or when a dead one was deleted. */
  time: u32 = 0;
  path: usize = 0;
  pathLength: usize = 0;
  value: usize = 0;
  valueLength: usize = 0;
  private end: usize = 0;
  private rowTimestamp: i64 = 0;

  @inline get isDead(): bool {
    return (this.flags & deadFlag) !== 0;
  }

  @inline get isExpiring(): bool {
    return (this.flags & expiringFlag) !== 0;
  }

  @inline get hasPath(): bool {
    return (this.flags & pathFlag) !== 0;
  }

  @inline isLiveAt(now: u32): bool {
    return (this.flags & (deadFlag | expiringFlag)) === 0 || (this.isExpiring && this.time > now);
  }

  /** Stands before the row's first cell. */
  @inline open(row: Entry): void {
    this.openAt(row, row.body);
  }

  @inline openAt(row: Entry, at: usize): void {
    this.at = at;
    this.end = row.body + row.bodyLength;
    this.rowTimestamp = row.timestamp;
  }

  next(): bool {
    if (this.at >= this.end) return false;
    const header = this.varint();
    this.column = header >> flagBits;
    this.flags = header & (deadFlag | expiringFlag | pathFlag);
    this.timestamp = header & ownTimestampFlag ? this.rowTimestamp + this.signedVarint() : this.rowTimestamp;
    if (header & expiringFlag) this.ttl = u32(this.varint());
    if (header & (expiringFlag | deadFlag)) this.time = this.uint32();
    if (header & pathFlag) {
      this.pathLength = this.varint();
      this.path = this.skip(this.pathLength);
    }
    this.valueLength = header & deadFlag ? 0 : this.varint();
    this.value = this.skip(this.valueLength);
    return true;
  }

  write(out: Buffer, rowTimestamp: i64): void {
    copyLoosely(this.writeWithoutValue(out, rowTimestamp), this.value, this.valueLength);
  }

  /** Leaves room for the value, and gives its address. */
  writeWithoutValue(out: Buffer, rowTimestamp: i64): usize {
    const delta = this.timestamp - rowTimestamp;
    let at = out.reserve(6 * maxVarintBytes + (this.hasPath ? this.pathLength : 0) + this.valueLength);
    at = writeVarint(at, (this.column << flagBits) | this.flags | (delta !== 0 ? ownTimestampFlag : 0));
    if (delta !== 0) at = writeSignedVarint(at, delta);
    if (this.isExpiring) at = writeVarint(at, this.ttl);
    if (this.isExpiring || this.isDead) {
      store<u32>(at, this.time);
      at += 4;
    }
    if (this.hasPath) {
      at = writeVarint(at, this.pathLength);
      copyLoosely(at, this.path, this.pathLength);
      at += this.pathLength;
    }
    if (!this.isDead) at = writeVarint(at, this.valueLength);
    out.end = at + this.valueLength;
    return at;
  }

  comparePlace(other: Cell): i32 {
    if (this.column !== other.column) return this.column < other.column ? -1 : 1;
    if (!this.hasPath || !other.hasPath) return i32(this.hasPath) - i32(other.hasPath);
    return compareBytes(this.path, this.pathLength, other.path, other.pathLength);
  }

  /** A total order on the versions of one cell, so that replicas agree whatever order writes arrive in. */
  beats(other: Cell): bool {
    if (this.timestamp !== other.timestamp) return this.timestamp > other.timestamp;
    if (this.isDead !== other.isDead) return this.isDead;
    if (this.isDead) return this.time > other.time;
    if (this.isExpiring !== other.isExpiring) return this.isExpiring;
    if (this.isExpiring && this.time !== other.time) return this.time > other.time;
    if (this.isExpiring && this.ttl !== other.ttl) return this.ttl < other.ttl;
    return compareBytes(this.value, this.valueLength, other.value, other.valueLength) > 0;
  }
}
