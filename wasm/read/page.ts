/** The merge's sink for reads: it counts live rows against the limits, and writes them as the native protocol does. */
import {
  cutByte,
  partitionEndByte,
  partitionLength,
  pastPartitionByte,
  staticRowByte,
  terminatorOf,
  tokenOf,
} from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { commonPrefix } from "../memory/bytes";
import { range } from "../merge/range";
import { Status } from "../merge/status";
import { Entry } from "../rows/entry";
import { noTombstone, Tombstone } from "../rows/tombstone";
import { appendColumn } from "./column-values";
import {
  Command,
  digestFlag,
  entriesFlag,
  mutationsFlag,
  Operation,
  readsStaticRowFlag,
  staticOnlyRowsFlag,
} from "./command";
import { Deletions } from "./deletions";
import { hashLiveCells } from "./digest";
import { appendClusteringComponent, appendPartitionComponent, forgetClustering } from "./key-values";
import { RowIndex } from "./row-index";

/** Past its row limit, a partition is stepped through this far before a seek is the cheaper way out. */
const maxIgnoredEntries: u32 = 16;

const regularIndex = new RowIndex();
const staticIndex = new RowIndex();
const staticRow = new Buffer();
const deletions = new Deletions();

/** The host reads the first five fields. */
@unmanaged
export class Page {
  rows: Buffer = new Buffer();
  /** Set by `recordPosition`; empty if the read has not moved. */
  position: Buffer = new Buffer();
  rowCount: u32 = 0;
  tombstoneCount: u32 = 0;
  digest: u32 = 0;

  /** The last key that the next read may take; empty for none. */
  horizon: Buffer = new Buffer();
  /** The shared start of the current partition's keys; empty between partitions. */
  partition: Buffer = new Buffer();
  /** Whether the entries taken count as progress. The static row is read again by every page, and does not. */
  isAdvancing: bool = true;
  private command: Command = changetype<Command>(0);
  private lastKey: usize = 0;
  private lastKeyLength: usize = 0;
  private rowsInPartition: u32 = 0;
  private ignoredEntries: u32 = 0;
  private hasLiveStaticRow: bool = false;
  private staticHash: u64 = 0;
  private hasMovedInRange: bool = false;
  private pastPartition: Buffer = new Buffer();

  begin(command: Command): void {
    this.command = command;
    this.rows.clear();
    this.partition.clear();
    this.rowCount = 0;
    this.tombstoneCount = 0;
    this.digest = 0;
    this.lastKeyLength = 0;
    this.isAdvancing = true;
  }

  enterPartition(key: usize, rowsTaken: u32): void {
    this.partition.assign(key, partitionLength(key));
    this.rowsInPartition = rowsTaken;
    this.ignoredEntries = 0;
    this.hasLiveStaticRow = false;
    this.staticHash = 0;
    staticIndex.clear();
  }

  /** Gives `Full` if the row for the partition's static cells fills the page. */
  leavePartition(): Status {
    const wantsRow = (this.command.projection.flags & staticOnlyRowsFlag) !== 0;
    const givesRow = wantsRow && this.partition.length > 0 && this.hasLiveStaticRow && this.rowsInPartition === 0;
    if (!givesRow || this.givesMutations) return Status.Continue;
    this.skipPartition();
    regularIndex.clear();
    return this.appendRow(false);
  }

  /** Moves the position past the current partition, and gives that key. */
  skipPartition(): Buffer {
    this.pastPartition.assign(this.partition.start, this.partition.length);
    this.pastPartition.appendByte(pastPartitionByte);
    this.lastKey = this.pastPartition.start;
    this.lastKeyLength = this.pastPartition.length;
    return this.pastPartition;
  }

  /** Ends a read that has a horizon: the position moves up to it, or past its partition if that is full. */
  stopAtHorizon(): Status {
    if (this.enterPartitionOf(this.horizon.start) === Status.Full) return Status.Full;
    this.lastKey = this.horizon.start;
    this.lastKeyLength = this.horizon.length;
    if (this.isPartitionFull) this.skipPartition();
    return Status.Full;
  }

  takeStart(active: Tombstone): void {
    this.hasMovedInRange = false;
    if (this.givesMutations) deletions.begin(active);
  }

  /** After each merge, with how it ended. */
  endRange(status: Status): void {
    if (!this.givesMutations) return;
    if (status === Status.Done || !this.isAdvancing) deletions.endWithRange(this.rows);
    else if (this.hasMovedInRange) deletions.endPast(this.rows, this.lastKey, this.lastKeyLength);
    deletions.begin(noTombstone);
  }

  takeRow(row: Entry, key: Entry): Status {
    if (this.moveTo(key) === Status.Full) return Status.Full;
    if (this.command.flags & entriesFlag) return row.bodyLength > 0 ? this.appendEntry(row) : this.countTombstone();
    if (this.givesMutations && row.bodyLength > 0) this.rows.append(changetype<usize>(row), row.size);
    if (terminatorOf(key.key, key.keyLength) === staticRowByte) return this.takeStaticRow(row);
    if (this.isPartitionFull) return this.ignore();
    if (!regularIndex.load(row, this.command.projection, this.command.now)) return this.countTombstone();
    return this.givesMutations ? this.countRow() : this.appendRow(true);
  }

  takeBound(bound: Entry, active: Tombstone): Status {
    if (this.moveTo(bound) === Status.Full) return Status.Full;
    if (this.command.flags & entriesFlag) return this.appendEntry(bound);
    if (this.givesMutations) deletions.change(this.rows, bound.key, bound.keyLength, active);
    if (this.isPartitionFull) return this.ignore();
    // A deleted partition counts once. A page that ended at a cut would be cut again just past it, and so for ever.
    const terminator = terminatorOf(bound.key, bound.keyLength);
    return terminator === partitionEndByte || terminator === cutByte ? Status.Continue : this.countTombstone();
  }

  recordPosition(): void {
    this.position.clear();
    if (this.lastKeyLength > 0) this.appendPosition(this.position);
  }

  @inline private get isPartitionFull(): bool {
    return this.rowsInPartition >= this.command.maxRowsPerPartition;
  }

  @inline private get givesMutations(): bool {
    return (this.command.flags & mutationsFlag) !== 0;
  }

  private moveTo(entry: Entry): Status {
    if (!this.isAdvancing) return Status.Continue;
    if (this.horizon.length > 0 && this.isBeyondHorizon(entry)) return this.stopAtHorizon();
    if (this.enterPartitionOf(entry.key) === Status.Full) return Status.Full;
    this.lastKey = entry.key;
    this.lastKeyLength = entry.keyLength;
    this.hasMovedInRange = true;
    return Status.Continue;
  }

  private isBeyondHorizon(entry: Entry): bool {
    const order = entry.compareTo(this.horizon.start, this.horizon.length);
    return range.reversed ? order < 0 : order > 0;
  }

  @inline private enterPartitionOf(key: usize): Status {
    const length = this.partition.length;
    if (length > 0 && commonPrefix(this.partition.start, key, length) === length) return Status.Continue;
    if (this.leavePartition() === Status.Full) return Status.Full;
    this.enterPartition(key, 0);
    return Status.Continue;
  }

  private takeStaticRow(row: Entry): Status {
    staticRow.clear();
    staticRow.append(changetype<usize>(row), row.size);
    this.hasLiveStaticRow = staticIndex.load(
      changetype<Entry>(staticRow.start),
      this.command.projection,
      this.command.now,
    );
    if (this.hasLiveStaticRow && this.command.flags & digestFlag) this.staticHash = this.hash(row);
    if (this.givesMutations && this.isAdvancing && this.rows.length >= this.command.maxBytes) return Status.Full;
    return this.hasLiveStaticRow || !this.isAdvancing ? Status.Continue : this.countTombstone();
  }

  private ignore(): Status {
    return ++this.ignoredEntries > maxIgnoredEntries ? Status.PartitionDone : Status.Continue;
  }

  private countTombstone(): Status {
    const isFull = ++this.tombstoneCount >= this.command.maxTombstones || this.rows.length >= this.command.maxBytes;
    return isFull && this.isAdvancing ? Status.Full : Status.Continue;
  }

  private appendRow(hasClustering: bool): Status {
    const out = this.rows;
    const projection = this.command.projection;
    this.rowsInPartition++;
    if (this.command.flags & digestFlag) this.addToDigest(hasClustering);
    forgetClustering();
    for (let index: usize = 0; index < projection.outputCount; index++) {
      const output = projection.output(index);
      const operation: Operation = output.operation;
      if (operation >= Operation.Cell) {
        appendColumn(out, output, output.isStatic ? staticIndex : regularIndex, this.command);
      } else if (operation === Operation.PartitionComponent) {
        appendPartitionComponent(out, this.partition.start, output.column, projection);
      } else if (operation === Operation.ClusteringComponent) {
        if (hasClustering) appendClusteringComponent(out, regularIndex, output.column, projection);
        else out.appendInt32(-1);
      } else if (operation === Operation.Token) {
        out.appendInt32(8);
        out.appendInt64(tokenOf(this.partition.start));
      } else {
        out.appendInt32(4 + i32(this.lastKeyLength));
        this.appendPosition(out);
      }
    }
    return this.countRow();
  }

  /** A page that does not show the static row reads it only by chance, so there it must not count. */
  private addToDigest(hasClustering: bool): void {
    if (hasClustering) this.digest += u32(this.hash(regularIndex.row));
    if (this.command.projection.flags & readsStaticRowFlag) this.digest += u32(this.staticHash);
  }

  private hash(row: Entry): u64 {
    return hashLiveCells(row, this.command.projection, this.command.now);
  }

  private appendEntry(entry: Entry): Status {
    this.rows.append(changetype<usize>(entry), entry.size);
    return this.countRow();
  }

  private countRow(): Status {
    const isFull = ++this.rowCount >= this.command.maxRows || this.rows.length >= this.command.maxBytes;
    return isFull ? Status.Full : Status.Continue;
  }

  private appendPosition(out: Buffer): void {
    out.appendInt32(this.rowsInPartition);
    out.append(this.lastKey, this.lastKeyLength);
  }
}
