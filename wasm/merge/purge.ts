/** Decides which tombstones a compaction may drop: those past their grace that cover nothing outside the merge. */
import { tokenBytes, tokenOf } from "../keys/layout";
import { Buffer, createBuffer, destroyBuffer } from "../memory/buffer";
import { commonPrefix, loadBigEndian } from "../memory/bytes";
import { allocateZeroed, release } from "../memory/pool";
import { noTimestamp } from "../rows/tombstone";
import { Block } from "../sstable/block";
import { fetchBlock, Use } from "../sstable/cache";
import { Descriptor } from "../sstable/descriptor";
import { Handle, handleBytes } from "../sstable/envelope";
import { filterMayHold } from "../sstable/filter";

@unmanaged
export class Purge {
  /** 0 keeps every cell as it is. */
  now: u32;
  /** Tombstones made before this time are past their grace. */
  graceEnd: u32;
  oldestInMemtables: i64;
  /** The tablet's files that are not in the merge, as descriptors. */
  otherFiles: Buffer;
  newestPurged: i64;
  /** Set when an answer was "no" only because a filter has to be waited for. */
  hasStalled: bool;

  static create(): Purge {
    const purge = allocateZeroed<Purge>();
    purge.otherFiles = createBuffer();
    purge.newestPurged = noTimestamp;
    return purge;
  }

  destroy(): void {
    destroyBuffer(this.otherFiles);
    release(changetype<usize>(this));
  }

  allows(key: usize, timestamp: i64, deletedAt: u32): bool {
    if (this.hasStalled || deletedAt >= this.graceEnd || timestamp >= this.oldestInMemtables) return false;
    for (let at = this.otherFiles.start; at < this.otherFiles.end; at += 4) {
      const other = load<Descriptor>(at);
      if (other.oldestTimestamp <= timestamp && this.mayHold(other, key)) return false;
    }
    this.newestPurged = max(this.newestPurged, timestamp);
    return true;
  }

  private mayHold(other: Descriptor, key: usize): bool {
    const token = loadBigEndian<u64>(key);
    if (token < other.firstToken || token > other.lastToken) return false;
    const cachedRoot = fetchBlock(other.file, other, Use.Entries);
    if (!cachedRoot) return this.stall();
    const root = changetype<Block>(cachedRoot.content);
    const leaf = root.entry(root.rank(key, tokenBytes, true));
    // A separator inside the partition means that it goes on under the next leaf, so the file holds it.
    if (commonPrefix(leaf.key, key, min(leaf.keyLength, tokenBytes)) === tokenBytes) return true;
    const filter = fetchBlock(other.file, changetype<Handle>(leaf.body + handleBytes), Use.Filter);
    return filter ? filterMayHold(filter.content, filter.length, tokenOf(key)) : this.stall();
  }

  private stall(): bool {
    this.hasStalled = true;
    return true;
  }
}
