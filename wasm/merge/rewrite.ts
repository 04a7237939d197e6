/** The merge's sink for flush and compaction: it drops what is no longer needed and writes the rest to SSTables. */
import { tokenBytes } from "../keys/layout";
import { Buffer, createBuffer, destroyBuffer } from "../memory/buffer";
import { allocateZeroed, release } from "../memory/pool";
import { Cell, deadFlag, livenessColumn, pathFlag } from "../rows/cell";
import { beginEntry, Entry, endEntry } from "../rows/entry";
import { RowWriter } from "../rows/row-writer";
import { sortCells } from "../rows/sort-cells";
import { noTimestamp, noTombstone, Tombstone } from "../rows/tombstone";
import { sweepPassingBlocks } from "../sstable/cache";
import { Descriptor } from "../sstable/descriptor";
import { SSTableWriter } from "../sstable/writer";
import { separatorOfLastFetch } from "./file-cursor";
import { allowWork, merge } from "./merge";
import { Purge } from "./purge";
import { range } from "./range";
import { Status } from "./status";

const cell = new Cell();
const rowWriter = new RowWriter();
const purged = new Buffer();
const renumbered = new Buffer();
let lastTaken: Entry | null = null;

@unmanaged
class ColumnChange {
  storedId: usize;
  /** 0 drops the column. */
  id: usize;
  /** The cells up to this timestamp are dropped. */
  upToTimestamp: i64;
}

@unmanaged
class Rewrite {
  /** Of the current run. */
  writer: SSTableWriter;
  purge: Purge;
  /** Where the next run starts. */
  resumeKey: Buffer;
  /** Each a `ColumnChange`. */
  columnChanges: Buffer;

  /** The writer knows which tombstone is open from the run before. */
  takeStart(_active: Tombstone): void {}

  takeRow(row: Entry, key: Entry): Status {
    if (this.writer.isFullBefore(key)) return Status.Full;
    if (this.columnChanges.length > 0) row = this.changeColumns(row);
    if (this.purge.now > 0 && this.holdsDeadCell(row)) row = this.purgeCells(row);
    if (this.purge.hasStalled) return Status.Stalled;
    if (row.bodyLength > 0) this.writer.addRow(row);
    lastTaken = key;
    return Status.Continue;
  }

  takeBound(bound: Entry, active: Tombstone): Status {
    if (this.writer.isFullBefore(bound)) return Status.Full;
    const isKept = !active.isNone && !this.purge.allows(bound.key, active.timestamp, active.deletedAt);
    if (this.purge.hasStalled) return Status.Stalled;
    this.writer.changeTombstone(bound.key, bound.keyLength, isKept ? active : noTombstone);
    lastTaken = bound;
    return Status.Continue;
  }

  private holdsDeadCell(row: Entry): bool {
    cell.open(row);
    while (cell.next()) if (!cell.isLiveAt(this.purge.now)) return true;
    return false;
  }

  private purgeCells(row: Entry): Entry {
    rowWriter.begin(purged, row, row.timestamp, noTimestamp);
    cell.open(row);
    while (cell.next()) {
      // An expired cell still hides older versions of itself, as a tombstone made when it was written would.
      if (cell.isExpiring && !cell.isLiveAt(this.purge.now)) {
        cell.flags = deadFlag | (cell.flags & pathFlag);
        cell.time -= cell.ttl;
        cell.valueLength = 0;
      }
      if (!cell.isDead || !this.purge.allows(row.key, cell.timestamp, cell.time)) rowWriter.add(cell);
    }
    return rowWriter.end();
  }

  private changeColumns(row: Entry): Entry {
    renumbered.clear();
    beginEntry(renumbered, row.key, row.keyLength, row.timestamp);
    let hasChanged = false;
    cell.open(row);
    while (cell.next()) {
      const stored = cell.column;
      cell.column = this.newIdOf(cell);
      if (cell.column !== stored) hasChanged = true;
      if (cell.column !== 0 || stored <= livenessColumn) cell.write(renumbered, row.timestamp);
    }
    return hasChanged ? sortCells(endEntry(renumbered, 0)) : row;
  }

  private newIdOf(stored: Cell): usize {
    const changes = this.columnChanges;
    for (let at = changes.start; at < changes.end; at += offsetof<ColumnChange>()) {
      const change = changetype<ColumnChange>(at);
      if (change.storedId === stored.column) return stored.timestamp <= change.upToTimestamp ? 0 : change.id;
    }
    return stored.column;
  }
}

export function createRewrite(): Rewrite {
  const rewrite = allocateZeroed<Rewrite>();
  rewrite.purge = Purge.create();
  rewrite.columnChanges = createBuffer();
  rewrite.resumeKey = createBuffer();
  store<u64>(rewrite.resumeKey.extend(tokenBytes), 0);
  return rewrite;
}

export function purgeInRewrite(rewrite: Rewrite, now: u32, graceEnd: u32, oldestInMemtables: i64): void {
  rewrite.purge.now = now;
  rewrite.purge.graceEnd = graceEnd;
  rewrite.purge.oldestInMemtables = oldestInMemtables;
}

export function guardFileInRewrite(rewrite: Rewrite, other: Descriptor): void {
  store<Descriptor>(rewrite.purge.otherFiles.extend(4), other);
}

export function changeColumnInRewrite(rewrite: Rewrite, storedId: usize, id: usize, upToTimestamp: i64): void {
  const change = changetype<ColumnChange>(rewrite.columnChanges.extend(offsetof<ColumnChange>()));
  change.storedId = storedId;
  change.id = id;
  change.upToTimestamp = upToTimestamp;
}

/** Merges the next stretch of the sources into the writer's output. `Full` asks for a new writer. */
export function runRewrite(rewrite: Rewrite, writer: SSTableWriter, workBytes: isize): Status {
  sweepPassingBlocks();
  range.start.assign(rewrite.resumeKey.start, rewrite.resumeKey.length);
  range.end.clear();
  range.reversed = false;
  range.isInOnePartition = false;
  range.keepsBlocks = false;
  rewrite.writer = writer;
  rewrite.purge.hasStalled = false;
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

/** Whether the last run took any entry. */
export function hasRewriteMoved(): bool {
  return lastTaken !== null;
}

/**
 * After a run over a single file threw at a damaged block, makes the next run start behind that block. False if it
 * was the root. The open tombstone ends here, for the bound that would have ended it may be lost.
 */
export function skipDamagedBlock(rewrite: Rewrite): bool {
  const separator = separatorOfLastFetch;
  if (!separator) return false;
  rewrite.writer.closeTombstone();
  rewrite.resumeKey.assign(separator.key, separator.keyLength);
  while (rewrite.resumeKey.length < tokenBytes) rewrite.resumeKey.appendByte(0);
  return true;
}

export function newestPurgedInRewrite(rewrite: Rewrite): i64 {
  return rewrite.purge.newestPurged;
}

export function destroyRewrite(rewrite: Rewrite): void {
  rewrite.purge.destroy();
  destroyBuffer(rewrite.resumeKey);
  destroyBuffer(rewrite.columnChanges);
  release(changetype<usize>(rewrite));
}
