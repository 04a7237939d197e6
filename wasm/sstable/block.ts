/**
 * A block is a sorted run of entries; data and both levels of the index use the same kind. On disk it is packed: keys
 * share their prefixes and timestamps are deltas. In the cache it is unpacked into plain entries behind a table of
 * offsets, so a read can search it by halves and walk it in either direction without decoding anything.
 */
import { Fault } from "../fault";
import { fail } from "../host";
import { copyLoosely } from "../memory/bytes";
import { Reader } from "../memory/varint";
import { Entry, entryHeaderBytes } from "../rows/entry";
import { Tombstone, tombstoneAfter, tombstoneBytes } from "../rows/tombstone";

/** Packed blocks start with their unpacked size, their entry count and the tombstone open at their start. */
export const packedHeaderBytes: usize = 8 + tombstoneBytes;
export const blockHeaderBytes: usize = 8 + tombstoneBytes;

const reader = new Reader();

@unmanaged
export class Block {
  count: usize;
  hasBounds: bool;

  @inline get openTombstone(): Tombstone {
    return changetype<Tombstone>(changetype<usize>(this) + 8);
  }

  @inline entry(index: usize): Entry {
    return changetype<Entry>(changetype<usize>(this) + load<usize>(this.offsetSlot(index)));
  }

  @inline offsetSlot(index: usize): usize {
    return changetype<usize>(this) + blockHeaderBytes + 4 * index;
  }

  /** How many entries sort before the key, or with `orEqual` not after it. */
  rank(key: usize, keyLength: usize, orEqual: bool): usize {
    let low: usize = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.entry(middle).compareTo(key, keyLength) < i32(orEqual)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The tombstone active just before the entry at this index. */
  tombstoneAt(index: usize): Tombstone {
    for (; this.hasBounds && index > 0; index--) {
      if (!this.entry(index - 1).isRow) return tombstoneAfter(this.entry(index - 1));
    }
    return this.openTombstone;
  }
}

export function unpackedSize(packed: usize): usize {
  return load<u32>(packed);
}

/** The target has room for `unpackedSize` and slack. */
export function unpackBlock(packed: usize, length: usize, target: usize): void {
  const block = changetype<Block>(target);
  const limit = target + unpackedSize(packed);
  block.count = load<u32>(packed + 4);
  block.hasBounds = false;
  block.openTombstone.assign(changetype<Tombstone>(packed + 8));
  reader.at = packed + packedHeaderBytes;
  let at = block.offsetSlot(block.count);
  let previousKey: usize = 0;
  let timestamp: i64 = 0;
  for (let index: usize = 0; index < block.count; index++) {
    const shared = reader.varint();
    const unshared = reader.varint();
    const bodyLength = reader.varint();
    if (u64(at) + entryHeaderBytes + shared + unshared + bodyLength > u64(limit)) fail(Fault.MalformedBlock);
    timestamp += reader.signedVarint();
    const entry = changetype<Entry>(at);
    entry.keyLength = shared + unshared;
    entry.bodyLength = bodyLength;
    entry.timestamp = timestamp;
    copyLoosely(entry.key, previousKey, shared);
    copyLoosely(entry.key + shared, reader.skip(unshared + bodyLength), unshared + bodyLength);
    if (!entry.isRow) block.hasBounds = true;
    store<usize>(block.offsetSlot(index), at - target);
    previousKey = entry.key;
    at += entry.size;
  }
  if (at !== limit || reader.at !== packed + length) fail(Fault.MalformedBlock);
}
