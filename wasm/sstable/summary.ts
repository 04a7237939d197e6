/** What a file's writer learns of its entries, for compaction to plan by and for operators to find large data. */
import { reportLarge } from "../host";
import { tokenOf } from "../keys/layout";
import { Cell, originalKeyColumn } from "../rows/cell";
import { Entry } from "../rows/entry";
import { Tombstone } from "../rows/tombstone";

enum Large {
  Partition = 0,
  Row = 1,
  Cell = 2,
}

const cell = new Cell();

/** The host sets the thresholds, and reads the other fields as 64-bit integers in this order. */
@unmanaged
export class Summary {
  largePartitionBytes: i64;
  largePartitionRows: i64;
  largeRowBytes: i64;
  largeCellBytes: i64;
  largeCollectionElements: i64;

  firstToken: i64;
  lastToken: i64;
  partitionCount: i64;
  entryCount: i64;
  /** The bounds, and the rows with a dead or expiring cell. */
  perishableCount: i64;
  /** Of live data. */
  oldestTimestamp: i64;
  /** Of anything. */
  newestTimestamp: i64;
  /** When the last live cell expires. */
  latestExpiry: i64;
  /** When the last tombstone or expiring cell was written, from which its grace period runs. */
  latestDeletion: i64;
  plainBytes: i64;
  rootOffset: i64;
  rootLength: i64;

  private partitionBytes: i64;
  private partitionRows: i64;

  reset(): void {
    this.oldestTimestamp = i64.MAX_VALUE;
    this.newestTimestamp = i64.MIN_VALUE;
  }

  /** Before the first entry of another partition, given the last key of the one that ends. */
  endPartition(key: usize, keyLength: usize): void {
    if (this.partitionBytes > this.largePartitionBytes || this.partitionRows > this.largePartitionRows) {
      reportLarge(Large.Partition, key, keyLength, 0, f64(this.partitionBytes), f64(this.partitionRows));
    }
    if (this.partitionCount++ === 0) this.firstToken = tokenOf(key);
    this.lastToken = tokenOf(key);
    this.partitionBytes = 0;
    this.partitionRows = 0;
  }

  addBound(bound: Entry, after: Tombstone): void {
    this.count(bound, true);
    this.newestTimestamp = max(this.newestTimestamp, after.timestamp);
    this.latestDeletion = max<i64>(this.latestDeletion, after.deletedAt);
  }

  addRow(row: Entry): void {
    let isPerishable = false;
    cell.open(row);
    while (cell.next()) {
      if (cell.column === originalKeyColumn) continue;
      this.addCell();
      if (cell.isDead || cell.isExpiring) isPerishable = true;
    }
    this.count(row, isPerishable);
    this.partitionRows++;
    if (i64(row.size) > this.largeRowBytes) reportLarge(Large.Row, row.key, row.keyLength, 0, f64(row.size), 0);
    // No cell takes less than a byte, so nearly every row is too short to be worth a second look.
    if (i64(row.bodyLength) > min(this.largeCellBytes, this.largeCollectionElements)) this.findLargeCells(row);
  }

  @inline private addCell(): void {
    this.newestTimestamp = max(this.newestTimestamp, cell.timestamp);
    if (cell.isDead) {
      this.latestDeletion = max<i64>(this.latestDeletion, cell.time);
      return;
    }
    this.oldestTimestamp = min(this.oldestTimestamp, cell.timestamp);
    this.latestExpiry = max<i64>(this.latestExpiry, cell.isExpiring ? cell.time : u32.MAX_VALUE);
    if (cell.isExpiring) this.latestDeletion = max<i64>(this.latestDeletion, cell.time - cell.ttl);
  }

  private count(entry: Entry, isPerishable: bool): void {
    this.entryCount++;
    this.perishableCount += i64(isPerishable);
    this.partitionBytes += entry.size;
  }

  private findLargeCells(row: Entry): void {
    cell.open(row);
    for (let hasCell = cell.next(); hasCell; ) {
      const column = cell.column;
      let size: i64 = 0;
      let elements: i64 = 0;
      for (; hasCell && cell.column === column; hasCell = cell.next()) {
        size += cell.valueLength + (cell.hasPath ? cell.pathLength : 0);
        elements += i64(cell.hasPath);
      }
      if (size > this.largeCellBytes || elements > this.largeCollectionElements) {
        reportLarge(Large.Cell, row.key, row.keyLength, column, f64(size), f64(elements));
      }
    }
  }
}
