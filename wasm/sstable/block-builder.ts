import { Buffer, createBuffer, destroyBuffer } from "../memory/buffer";
import { commonPrefix, copyLoosely } from "../memory/bytes";
import { allocateZeroed, release } from "../memory/pool";
import { maxVarintBytes, writeSignedVarint, writeVarint } from "../memory/varint";
import { Entry } from "../rows/entry";
import { noTombstone, Tombstone } from "../rows/tombstone";
import { blockHeaderBytes, packedHeaderBytes } from "./block";
import { cacheOverheadBytes } from "./cache";

/** How much larger than its target a block of tiny rows may be once it is unpacked. */
const maxExpansion: usize = 4;

/** Packs entries, in order, into one block after another. */
@unmanaged
export class BlockBuilder {
  packed: Buffer;
  /** Outlives the block, so that the next key can be checked against it. */
  lastKey: Buffer;
  count: usize;
  private unpackedBytes: usize;
  private lastTimestamp: i64;

  static create(): BlockBuilder {
    const builder = allocateZeroed<BlockBuilder>();
    builder.packed = createBuffer();
    builder.lastKey = createBuffer();
    builder.reset(noTombstone);
    return builder;
  }

  destroy(): void {
    destroyBuffer(this.packed);
    destroyBuffer(this.lastKey);
    release(changetype<usize>(this));
  }

  reset(openTombstone: Tombstone): void {
    this.packed.clear();
    changetype<Tombstone>(this.packed.extend(packedHeaderBytes) + 8).assign(openTombstone);
    this.count = 0;
    this.unpackedBytes = blockHeaderBytes;
    this.lastTimestamp = 0;
  }

  /**
   * The pool hands out powers of two, so a block ends just before its cached form would cross one: the first at which
   * it is near its target on disk.
   */
  isFullFor(entrySize: usize, targetBytes: usize): bool {
    const before = cacheOverheadBytes + this.unpackedBytes;
    const after = before + 4 + entrySize;
    if (this.count === 0 || after <= targetBytes) return false;
    if (after > maxExpansion * targetBytes) return true;
    return clz(before - 1) !== clz(after - 1) && this.packed.length * 8 > targetBytes * 5;
  }

  add(entry: Entry): void {
    const limit: usize = this.count === 0 ? 0 : min(this.lastKey.length, entry.keyLength);
    const shared = commonPrefix(this.lastKey.start, entry.key, limit);
    const rest = entry.keyLength - shared + entry.bodyLength;
    let at = this.packed.reserve(4 * maxVarintBytes + rest);
    at = writeVarint(at, shared);
    at = writeVarint(at, entry.keyLength - shared);
    at = writeVarint(at, entry.bodyLength);
    at = writeSignedVarint(at, entry.timestamp - this.lastTimestamp);
    copyLoosely(at, entry.key + shared, rest);
    this.packed.end = at + rest;
    this.lastKey.assign(entry.key, entry.keyLength);
    this.lastTimestamp = entry.timestamp;
    this.unpackedBytes += 4 + entry.size;
    this.count++;
  }

  finish(): Buffer {
    store<u32>(this.packed.start, this.unpackedBytes);
    store<u32>(this.packed.start + 4, this.count);
    return this.packed;
  }
}
