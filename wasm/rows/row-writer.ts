/** Writes a row from cells in order, leaving out those that a tombstone covers. Every stored row went through it. */
import { Buffer } from "../memory/buffer";
import { Cell, originalKeyColumn, rowTombstoneColumn } from "./cell";
import { beginEntry, Entry, endEntry } from "./entry";
import { noTimestamp } from "./tombstone";

@unmanaged
export class RowWriter {
  private out: Buffer = changetype<Buffer>(0);
  private offset: usize = 0;
  private timestamp: i64 = 0;
  private rowCover: i64 = 0;
  private coveredColumn: usize = 0;
  private columnCover: i64 = 0;
  private hasContent: bool = false;

  /** Replaces the buffer's content. `cover` is the timestamp of the active tombstone. */
  begin(out: Buffer, row: Entry, timestamp: i64, cover: i64): void {
    out.clear();
    this.out = out;
    this.offset = beginEntry(out, row.key, row.keyLength, timestamp);
    this.timestamp = timestamp;
    this.rowCover = cover;
    this.coveredColumn = originalKeyColumn;
    this.columnCover = noTimestamp;
    this.hasContent = false;
  }

  add(cell: Cell): void {
    if (cell.column !== originalKeyColumn) {
      if (cell.timestamp <= this.rowCover) return;
      if (cell.column === this.coveredColumn && cell.timestamp <= this.columnCover) return;
      if (cell.isDead && !cell.hasPath) this.cover(cell);
      this.hasContent = true;
    }
    cell.write(this.out, this.timestamp);
  }

  /** The body is empty if nothing was left. */
  end(): Entry {
    const row = endEntry(this.out, this.offset);
    if (!this.hasContent) row.bodyLength = 0;
    return row;
  }

  private cover(tombstone: Cell): void {
    if (tombstone.column === rowTombstoneColumn) this.rowCover = tombstone.timestamp;
    this.coveredColumn = tombstone.column;
    this.columnCover = tombstone.timestamp;
  }
}

const writer = new RowWriter();
const left = new Cell();
const right = new Cell();

/** Reconciles two versions of a row into `out`, which holds neither. A row may be merged with itself to cover it. */
export function mergeRows(out: Buffer, leftRow: Entry, rightRow: Entry, cover: i64): Entry {
  writer.begin(out, leftRow, max(leftRow.timestamp, rightRow.timestamp), cover);
  left.open(leftRow);
  right.open(rightRow);
  let hasLeft = left.next();
  let hasRight = leftRow !== rightRow && right.next();
  while (hasLeft || hasRight) {
    const order = !hasRight ? -1 : !hasLeft ? 1 : left.comparePlace(right);
    writer.add(order < 0 || (order === 0 && left.beats(right)) ? left : right);
    if (order <= 0) hasLeft = left.next();
    if (order >= 0) hasRight = right.next();
  }
  return writer.end();
}
