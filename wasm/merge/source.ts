/** The memtables and files that the next merge reads. The host lists them anew for every run. */
import { Buffer } from "../memory/buffer";
import { loadBigEndian } from "../memory/bytes";
import { Memtable } from "../memtable/memtable";
import { Node } from "../memtable/node";
import { TreePosition } from "../memtable/tree";
import { Entry } from "../rows/entry";
import { noTombstone, Tombstone, tombstoneBefore } from "../rows/tombstone";
import { beginRun } from "../sstable/cache";
import { Descriptor } from "../sstable/descriptor";
import { FileCursor } from "./file-cursor";
import { range } from "./range";

enum Kind {
  MemtableRows = 0,
  MemtableBounds = 1,
  File = 2,
}

/** A source is this header, then its kind's own cursor. */
const cursorOffset: usize = 32;
export const sourceBytes: usize = cursorOffset + 64;

/** One sorted stream of entries. A method that gives false is waiting for a block. */
@unmanaged
export class Source {
  /** The current entry's token bytes, which settle most comparisons. */
  token: u64;
  /** Null once the range is exhausted. */
  current: Entry | null;
  /** Active between the last entry taken and the current one. It outlasts the source's entries in the range. */
  tombstone: Tombstone;
  kind: Kind;
  root: Node;

  @inline get file(): FileCursor {
    return changetype<FileCursor>(changetype<usize>(this) + cursorOffset);
  }

  @inline get position(): TreePosition {
    return changetype<TreePosition>(changetype<usize>(this) + cursorOffset);
  }

  seek(): bool {
    if (this.kind === Kind.File) {
      if (!this.file.seek()) return false;
      this.tombstone = this.file.initialTombstone;
      this.settle(this.file.current);
      return true;
    }
    const from = range.reversed ? range.end : range.start;
    this.position.seek(this.root, from.start, from.length);
    const nextBound = this.kind === Kind.MemtableBounds ? this.position.following() : null;
    this.tombstone = nextBound ? tombstoneBefore(nextBound) : noTombstone;
    this.settleInTree();
    return true;
  }

  advance(): bool {
    if (this.kind === Kind.File) {
      if (!this.file.advance()) return false;
      this.settle(this.file.current);
      return true;
    }
    if (range.reversed) this.position.index--;
    else this.position.index++;
    this.settleInTree();
    return true;
  }

  private settleInTree(): void {
    this.settle(range.reversed ? this.position.preceding() : this.position.following());
  }

  private settle(entry: Entry | null): void {
    this.current = entry && !range.excludes(entry) ? entry : null;
    if (entry) this.token = loadBigEndian<u64>(entry.key);
  }
}

export const sources = new Buffer();

/** Starts a run. Addresses from earlier runs are no longer valid. */
export function clearSources(): void {
  beginRun();
  sources.clear();
}

export function addMemtableSource(memtable: Memtable): void {
  addSource(Kind.MemtableRows).root = memtable.rows;
  const bounds = memtable.bounds;
  if (bounds) addSource(Kind.MemtableBounds).root = bounds;
}

export function addFileSource(descriptor: Descriptor): void {
  addSource(Kind.File).file.descriptor = descriptor;
}

function addSource(kind: Kind): Source {
  const source = changetype<Source>(sources.extend(sourceBytes));
  source.kind = kind;
  return source;
}
