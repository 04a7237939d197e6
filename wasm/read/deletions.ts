import { isRowKey } from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { range } from "../merge/range";
import { appendBound, noTombstone, Tombstone } from "../rows/tombstone";

/**
 * Turns the changes of the active tombstone, met in either direction, into the range deletions of a mutation. A read
 * may begin and end inside a deletion, which is then cut to the keys that were read.
 */
@unmanaged
export class Deletions {
  private open: Tombstone = new Tombstone();
  private from: Buffer = new Buffer();
  private to: Buffer = new Buffer();

  /** At the first key of a range. */
  begin(active: Tombstone): void {
    const edge = range.reversed ? range.end : range.start;
    this.open.assign(active);
    if (!active.isNone) assignBound(this.from, edge.start, edge.length);
  }

  change(out: Buffer, key: usize, keyLength: usize, active: Tombstone): void {
    if (active.equals(this.open)) return;
    this.endBefore(out, key, keyLength);
    this.open.assign(active);
    this.from.assign(key, keyLength);
  }

  /** At the far end of the range. */
  endWithRange(out: Buffer): void {
    const edge = range.reversed ? range.start : range.end;
    this.endBefore(out, edge.start, edge.length);
  }

  /** Just past the last key that was taken. */
  endPast(out: Buffer, key: usize, keyLength: usize): void {
    if (range.reversed) assignBound(this.to, key, keyLength);
    else {
      this.to.assign(key, keyLength);
      this.to.appendByte(0);
    }
    this.end(out);
  }

  private endBefore(out: Buffer, key: usize, keyLength: usize): void {
    if (this.open.isNone) return;
    assignBound(this.to, key, keyLength);
    this.end(out);
  }

  private end(out: Buffer): void {
    const start = range.reversed ? this.to : this.from;
    const end = range.reversed ? this.from : this.to;
    if (!this.open.isNone && start.compareTo(end.start, end.length) < 0) {
      appendBound(out, start.start, start.length, noTombstone, this.open);
      appendBound(out, end.start, end.length, this.open, noTombstone);
    }
    this.open.assign(noTombstone);
  }
}

/** A row's key cannot be a bound's, so the place just before the row stands in for it. */
function assignBound(bound: Buffer, key: usize, keyLength: usize): void {
  bound.assign(key, keyLength);
  if (isRowKey(key, keyLength)) store<u8>(bound.end - 1, load<u8>(bound.end - 1) - 1);
}
