/**
 * A tablet's recent writes. Rows and tombstone bounds live in separate trees, so the tombstone active at any key is
 * found by one seek: it is the one before the next bound.
 */
import { Fault } from "../fault";
import { fail } from "../host";
import { partitionKeyOffset } from "../keys/layout";
import { Buffer } from "../memory/buffer";
import { copyLoosely } from "../memory/bytes";
import { allocateZeroed, release } from "../memory/pool";
import { Entry, entryHeaderBytes } from "../rows/entry";
import { mergeRows } from "../rows/row-writer";
import { oldestLiveTimestamp } from "../rows/survey";
import { appendBound, noTimestamp, noTombstone, Tombstone, tombstoneAfter, tombstoneBefore } from "../rows/tombstone";
import { Arena } from "./arena";
import { Node } from "./node";
import { TreePosition } from "./tree";

const position = new TreePosition();
const scratch = new Buffer();

@unmanaged
export class Memtable extends Arena {
  rows: Node;
  bounds: Node | null;
  oldestTimestamp: i64;

  putRow(row: Entry): void {
    this.oldestTimestamp = min(this.oldestTimestamp, oldestLiveTimestamp(row));
    position.seek(this.rows, row.key, row.keyLength);
    if (!position.leaf.holds(position.index, row.key, row.keyLength)) {
      this.rows = position.insert(this.rows, this.keep(row, 0), this);
      return;
    }
    const stored = position.leaf.entry(position.index);
    const merged = mergeRows(scratch, stored, row, noTimestamp);
    if (merged.size <= roomOf(stored)) memory.copy(changetype<usize>(stored), changetype<usize>(merged), merged.size);
    // A row that grew will likely grow again; without spare room each element added to a list would copy it all.
    else position.leaf.setEntry(position.index, this.keep(merged, merged.bodyLength >> 2));
  }

  /** Raises the active tombstone between two keys, and removes the bounds that no longer change anything. */
  putDeletion(start: Entry, end: Entry, tombstone: Tombstone): void {
    if (!this.bounds) this.bounds = Node.create(this, true);
    this.ensureBound(start);
    this.ensureBound(end);
    position.seek(changetype<Node>(this.bounds), start.key, start.keyLength);
    for (let isFirst = true, isLast = false; !isLast; isFirst = false) {
      const bound = changetype<Entry>(position.following());
      isLast = bound.compareTo(end.key, end.keyLength) === 0;
      if (!isFirst) tombstoneBefore(bound).raiseTo(tombstone);
      if (!isLast) tombstoneAfter(bound).raiseTo(tombstone);
      if (tombstoneBefore(bound).equals(tombstoneAfter(bound))) position.leaf.remove(position.index);
      else position.index++;
    }
  }

  private ensureBound(at: Entry): void {
    const root = changetype<Node>(this.bounds);
    position.seek(root, at.key, at.keyLength);
    if (position.leaf.holds(position.index, at.key, at.keyLength)) return;
    const next = position.following();
    const active = next ? tombstoneBefore(next) : noTombstone;
    scratch.clear();
    const bound = this.keep(appendBound(scratch, at.key, at.keyLength, active, active), 0);
    position.seek(root, at.key, at.keyLength);
    this.bounds = position.insert(root, bound, this);
  }

  /** Copies an entry into the arena, behind a word that says how large it may become in place. */
  private keep(entry: Entry, spareBytes: usize): Entry {
    const piece = this.take(4 + entry.size + spareBytes);
    store<usize>(piece, entry.size + spareBytes);
    copyLoosely(piece + 4, changetype<usize>(entry), entry.size);
    return changetype<Entry>(piece + 4);
  }
}

function roomOf(stored: Entry): usize {
  return load<usize>(changetype<usize>(stored) - 4);
}

export function createMemtable(): Memtable {
  const memtable = allocateZeroed<Memtable>();
  memtable.rows = Node.create(memtable, true);
  memtable.oldestTimestamp = i64.MAX_VALUE;
  return memtable;
}

export function destroyMemtable(memtable: Memtable): void {
  memtable.dispose();
  release(changetype<usize>(memtable));
}

export function memtableOldestTimestamp(memtable: Memtable): i64 {
  return memtable.oldestTimestamp;
}

/** Applies a mutation's entries, and gives the memtable's size. */
export function applyEntries(memtable: Memtable, at: usize, end: usize): usize {
  let opening: Entry | null = null;
  while (at < end) {
    const entry = changetype<Entry>(at);
    const size = u64(entryHeaderBytes) + entry.keyLength + entry.bodyLength;
    if (size > u64(end - at) || entry.keyLength <= partitionKeyOffset) fail(Fault.MalformedMutation);
    at += entry.size;
    if (entry.isRow) {
      memtable.putRow(entry);
      continue;
    }
    if (opening) memtable.putDeletion(opening, entry, tombstoneAfter(opening));
    opening = tombstoneAfter(entry).isNone ? null : entry;
  }
  return memtable.size;
}
