/** The merge's sink for flush and compaction: it drops what is no longer needed and writes the rest to an SSTable. */
import { tokenBytes } from "../keys/layout";
import { Buffer, createBuffer, destroyBuffer } from "../memory/buffer";
import { allocateZeroed, release } from "../memory/pool";
import { Cell, deadFlag, pathFlag } from "../rows/cell";
import { Entry } from "../rows/entry";
import { RowWriter } from "../rows/row-writer";
import { noTimestamp, noTombstone, Tombstone } from "../rows/tombstone";
import { Codec } from "../sstable/envelope";
import { SSTableWriter } from "../sstable/writer";
import { allowWork, merge } from "./merge";
import { range } from "./range";
import { Status } from "./status";

const cell = new Cell();
const rowWriter = new RowWriter();
const purged = new Buffer();
let lastTaken: Entry | null = null;

@unmanaged
export class Rewrite {
  writer: SSTableWriter;
  /** Where the next run starts. */
  resumeKey: Buffer;
  /** Column ids, 32 bits each. */
  droppedColumns: Buffer;
  /** 0 keeps every cell as it is. */
  now: u32;
  /** A tombstone goes if it was made before this time and is older than all live data outside the merge. */
  purgeBefore: u32;
  oldestElsewhere: i64;

  takeRow(row: Entry, key: Entry): Status {
    if (this.now > 0 && this.holdsWaste(row)) row = this.purge(row);
    if (row.bodyLength > 0) this.writer.addRow(row);
    lastTaken = key;
    return Status.Continue;
  }

  takeBound(bound: Entry, active: Tombstone): Status {
    const kept = this.mayPurge(active.timestamp, active.deletedAt) ? noTombstone : active;
    this.writer.changeTombstone(bound.key, bound.keyLength, kept);
    lastTaken = bound;
    return Status.Continue;
  }

  private holdsWaste(row: Entry): bool {
    cell.open(row);
    while (cell.next()) if (!cell.isLiveAt(this.now) || this.isDropped(cell.column)) return true;
    return false;
  }

  private purge(row: Entry): Entry {
    rowWriter.begin(purged, row, row.timestamp, noTimestamp);
    cell.open(row);
    while (cell.next()) {
      // An expired cell still hides older versions of itself, as a tombstone made when it was written would.
      if (cell.isExpiring && !cell.isLiveAt(this.now)) {
        cell.flags = deadFlag | (cell.flags & pathFlag);
        cell.time -= cell.ttl;
        cell.valueLength = 0;
      }
      const isWaste = this.isDropped(cell.column) || (cell.isDead && this.mayPurge(cell.timestamp, cell.time));
      if (!isWaste) rowWriter.add(cell);
    }
    return rowWriter.end();
  }

  private mayPurge(timestamp: i64, deletedAt: u32): bool {
    return deletedAt < this.purgeBefore && timestamp < this.oldestElsewhere;
  }

  private isDropped(column: usize): bool {
    const dropped = this.droppedColumns;
    for (let at = dropped.start; at < dropped.end; at += 4) if (load<usize>(at) === column) return true;
    return false;
  }
}

export function createRewrite(blockBytes: usize, filterBits: usize, codec: Codec): Rewrite {
  const rewrite = allocateZeroed<Rewrite>();
  rewrite.writer = SSTableWriter.create(blockBytes, filterBits, codec);
  rewrite.droppedColumns = createBuffer();
  rewrite.resumeKey = createBuffer();
  store<u64>(rewrite.resumeKey.extend(tokenBytes), 0);
  return rewrite;
}

export function purgeInRewrite(rewrite: Rewrite, now: u32, purgeBefore: u32, oldestElsewhere: i64): void {
  rewrite.now = now;
  rewrite.purgeBefore = purgeBefore;
  rewrite.oldestElsewhere = oldestElsewhere;
}

export function dropColumnInRewrite(rewrite: Rewrite, column: usize): void {
  store<usize>(rewrite.droppedColumns.extend(4), column);
}

/** Merges the next slice of the sources into the writer's output. */
export function runRewrite(rewrite: Rewrite, workBytes: isize): Status {
  range.start.assign(rewrite.resumeKey.start, rewrite.resumeKey.length);
  range.end.clear();
  range.reversed = false;
  range.isInOnePartition = false;
  range.keepsBlocks = false;
  lastTaken = null;
  allowWork(workBytes);
  const status = merge<Rewrite>(rewrite);
  const last = lastTaken;
  if (last) {
    rewrite.resumeKey.assign(last.key, last.keyLength);
    rewrite.resumeKey.appendByte(0);
  }
  return status;
}

export function finishRewrite(rewrite: Rewrite): bool {
  return rewrite.writer.finish();
}

export function rewriteOutput(rewrite: Rewrite): Buffer {
  return rewrite.writer.output;
}

export function destroyRewrite(rewrite: Rewrite): void {
  rewrite.writer.destroy();
  destroyBuffer(rewrite.resumeKey);
  destroyBuffer(rewrite.droppedColumns);
  release(changetype<usize>(rewrite));
}

/** Whether the last run took any entry. */
export function hasRewriteMoved(): bool {
  return lastTaken !== null;
}
