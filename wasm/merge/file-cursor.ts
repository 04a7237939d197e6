/** Walks the entries of one SSTable within the range. A method that gives false is waiting for a block. */
import { tokenBytes, tokenOf } from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { loadBigEndian, storeBigEndian } from "../memory/bytes";
import { Entry } from "../rows/entry";
import { noTombstone, Tombstone } from "../rows/tombstone";
import { Block } from "../sstable/block";
import { fetchBlock, Use } from "../sstable/cache";
import { Descriptor } from "../sstable/descriptor";
import { Handle, handleBytes } from "../sstable/envelope";
import { filterMayHold } from "../sstable/filter";
import { range } from "./range";

/** The upper end of the block that a cursor last asked for; null for a root. */
export let separatorOfLastFetch: Entry | null = null;

const firstKey = new Buffer();
let dataBlockCount: f64 = 0;

/** By reads that use the cache, whether or not it had them. */
export function dataBlocksRead(): f64 {
  return dataBlockCount;
}

@unmanaged
export class FileCursor {
  descriptor: Descriptor;
  /** The entry to be merged next; null once there is none. */
  current: Entry | null;
  /** The tombstone active where `seek` landed. */
  initialTombstone: Tombstone;
  private root: Block;
  private leaf: Block;
  private data: Block;
  private leafIndex: usize;
  private dataIndex: usize;
  /** The gap before this entry of the data block is where the cursor stands. */
  private gap: usize;

  seek(): bool {
    this.current = null;
    this.initialTombstone = noTombstone;
    const from = this.startingKey();
    if (!from) return true;
    separatorOfLastFetch = null;
    const root = this.fetch(this.descriptor, Use.Entries);
    if (!root) return false;
    this.root = root;
    this.leafIndex = root.rank(from.start, from.length, true);
    if (this.leafIndex === root.count && !range.reversed) return true;
    this.leafIndex = min(this.leafIndex, root.count - 1);

    if (this.isRangeUnderLeaf()) {
      const filter = fetchBlock(
        this.descriptor.file,
        changetype<Handle>(root.entry(this.leafIndex).body + handleBytes),
        Use.Filter,
      );
      if (!filter) return false;
      if (!filterMayHold(filter.content, filter.length, tokenOf(range.start.start))) return true;
    }
    if (!this.enterLeaf()) return false;
    this.dataIndex = min(this.leaf.rank(from.start, from.length, true), this.leaf.count - 1);
    if (!this.enterData()) return false;
    this.gap = this.data.rank(from.start, from.length, false);
    this.initialTombstone = this.data.tombstoneAt(this.gap);
    return this.advance();
  }

  advance(): bool {
    return range.reversed ? this.stepBackward() : this.stepForward();
  }

  /** Null if the range has none of the file's tokens. */
  private startingKey(): Buffer | null {
    const firstToken = this.descriptor.firstToken;
    const startToken = loadBigEndian<u64>(range.start.start);
    if (startToken > this.descriptor.lastToken) return null;
    if (range.end.length > 0 && loadBigEndian<u64>(range.end.start) < firstToken) return null;
    if (startToken >= firstToken) return range.reversed ? range.end : range.start;
    firstKey.clear();
    storeBigEndian<u64>(firstKey.extend(tokenBytes), firstToken);
    return firstKey;
  }

  /** A leaf's filter knows only its own blocks, and a partition may go on under the leaves beside it. */
  private isRangeUnderLeaf(): bool {
    if (!range.isInOnePartition) return false;
    if (range.reversed) return this.leafIndex === 0 || this.startsAtOrAfter(this.root.entry(this.leafIndex - 1));
    return this.leafIndex === this.root.count - 1 || range.endsBy(this.root.entry(this.leafIndex));
  }

  private startsAtOrAfter(separator: Entry): bool {
    return range.start.compareTo(separator.key, separator.keyLength) >= 0;
  }

  private stepForward(): bool {
    this.current = null;
    if (this.gap === this.data.count) {
      // The separator often shows that the next block is beyond the range, which saves reading it.
      if (range.endsBy(this.leaf.entry(this.dataIndex))) return true;
      if (++this.dataIndex === this.leaf.count) {
        if (++this.leafIndex === this.root.count) return true;
        if (!this.enterLeaf()) return false;
        this.dataIndex = 0;
      }
      if (!this.enterData()) return false;
      this.gap = 0;
    }
    const entry = this.data.entry(this.gap++);
    if (loadBigEndian<u64>(entry.key) <= this.descriptor.lastToken) this.current = entry;
    return true;
  }

  private stepBackward(): bool {
    this.current = null;
    if (this.gap === 0) {
      if (this.dataIndex === 0) {
        if (this.leafIndex-- === 0) return true;
        if (!this.enterLeaf()) return false;
        this.dataIndex = this.leaf.count;
      }
      if (this.startsAtOrAfter(this.leaf.entry(--this.dataIndex))) return true;
      if (!this.enterData()) return false;
      this.gap = this.data.count;
    }
    this.current = this.data.entry(--this.gap);
    return true;
  }

  private enterLeaf(): bool {
    const leaf = this.fetchUnder(this.root.entry(this.leafIndex), Use.Entries);
    if (leaf) this.leaf = leaf;
    return leaf !== null;
  }

  private enterData(): bool {
    const data = this.fetchUnder(this.leaf.entry(this.dataIndex), range.keepsBlocks ? Use.Entries : Use.EntriesOnce);
    if (!data) return false;
    this.data = data;
    if (range.keepsBlocks) dataBlockCount++;
    return true;
  }

  private fetchUnder(separator: Entry, use: Use): Block | null {
    separatorOfLastFetch = separator;
    return this.fetch(changetype<Handle>(separator.body), use);
  }

  private fetch(handle: Handle, use: Use): Block | null {
    const cached = fetchBlock(this.descriptor.file, handle, use);
    return cached ? changetype<Block>(cached.content) : null;
  }
}
