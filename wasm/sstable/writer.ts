/**
 * Turns a sorted stream of entries into the blocks of an SSTable, holding only one block of each level. An index
 * entry's key is a separator: above every key of its block, and not above any key of the next.
 */
import { Fault } from "../fault";
import { fail } from "../host";
import { tokenOf } from "../keys/layout";
import { Buffer, createBuffer, destroyBuffer } from "../memory/buffer";
import { commonPrefix } from "../memory/bytes";
import { allocateZeroed, release } from "../memory/pool";
import { beginEntry, Entry, endEntry, entryHeaderBytes } from "../rows/entry";
import { oldestLiveTimestamp } from "../rows/survey";
import { appendBound, noTombstone, Tombstone } from "../rows/tombstone";
import { BlockBuilder } from "./block-builder";
import { Codec, Handle, handleBytes, sealBlock } from "./envelope";
import { buildFilter } from "./filter";

/** The root handle, the partition count and the oldest live timestamp. */
const summaryBytes: usize = handleBytes + 16;

const boundEntry = new Buffer();
const indexEntry = new Buffer();
const filter = new Buffer();

@unmanaged
export class SSTableWriter {
  /** Finished bytes, which the host writes to the file and then clears. */
  output: Buffer;
  private data: BlockBuilder;
  private leaf: BlockBuilder;
  private root: BlockBuilder;
  /** Of the partitions under the current leaf. */
  private tokens: Buffer;
  private openTombstone: Tombstone;
  private blockBytes: usize;
  private filterBits: usize;
  private codec: Codec;
  private fileLength: u64;
  private partitionCount: u64;
  private lastToken: i64;
  private oldestTimestamp: i64;

  static create(blockBytes: usize, filterBits: usize, codec: Codec): SSTableWriter {
    const writer = allocateZeroed<SSTableWriter>();
    writer.output = createBuffer();
    writer.data = BlockBuilder.create();
    writer.leaf = BlockBuilder.create();
    writer.root = BlockBuilder.create();
    writer.tokens = createBuffer();
    writer.openTombstone = allocateZeroed<Tombstone>();
    writer.openTombstone.assign(noTombstone);
    writer.blockBytes = blockBytes;
    writer.filterBits = filterBits;
    writer.codec = codec;
    writer.lastToken = i64.MIN_VALUE;
    writer.oldestTimestamp = i64.MAX_VALUE;
    return writer;
  }

  destroy(): void {
    destroyBuffer(this.output);
    destroyBuffer(this.tokens);
    this.data.destroy();
    this.leaf.destroy();
    this.root.destroy();
    release(changetype<usize>(this.openTombstone));
    release(changetype<usize>(this));
  }

  addRow(row: Entry): void {
    this.oldestTimestamp = min(this.oldestTimestamp, oldestLiveTimestamp(row));
    this.add(row);
  }

  changeTombstone(key: usize, keyLength: usize, after: Tombstone): void {
    if (after.equals(this.openTombstone)) return;
    boundEntry.clear();
    this.add(appendBound(boundEntry, key, keyLength, this.openTombstone, after));
    this.openTombstone.assign(after);
  }

  /** Writes what is left and the summary. False if there was no entry at all. */
  finish(): bool {
    if (this.data.count === 0) return false;
    const separator = this.data.lastKey;
    separator.appendByte(0);
    this.closeDataBlock(separator.start, separator.length);
    this.closeLeaf();
    indexEntry.clear();
    this.seal(this.root.finish(), this.codec);
    const summary = this.output.extend(summaryBytes);
    memory.copy(summary, indexEntry.start, handleBytes);
    store<u64>(summary + handleBytes, this.partitionCount);
    store<i64>(summary + handleBytes + 8, this.oldestTimestamp);
    return true;
  }

  private add(entry: Entry): void {
    const lastKey = this.data.lastKey;
    if (lastKey.compareTo(entry.key, entry.keyLength) >= 0) fail(Fault.KeysOutOfOrder);
    if (this.data.isFullFor(entry.size, this.blockBytes)) {
      const separatorLength = commonPrefix(lastKey.start, entry.key, min(lastKey.length, entry.keyLength)) + 1;
      this.closeDataBlock(entry.key, separatorLength);
      if (this.leaf.isFullFor(entryHeaderBytes + entry.keyLength + handleBytes, this.blockBytes)) this.closeLeaf();
    }
    const token = tokenOf(entry.key);
    if (token !== this.lastToken) this.partitionCount++;
    if (token !== this.lastToken || this.tokens.length === 0) store<i64>(this.tokens.extend(8), token);
    this.lastToken = token;
    this.data.add(entry);
  }

  private closeDataBlock(separator: usize, separatorLength: usize): void {
    indexEntry.clear();
    beginEntry(indexEntry, separator, separatorLength, 0);
    this.seal(this.data.finish(), this.codec);
    this.leaf.add(endEntry(indexEntry, 0));
    this.data.reset(this.openTombstone);
  }

  private closeLeaf(): void {
    indexEntry.clear();
    beginEntry(indexEntry, this.leaf.lastKey.start, this.leaf.lastKey.length, 0);
    this.seal(this.leaf.finish(), this.codec);
    buildFilter(filter, this.tokens, this.filterBits);
    this.seal(filter, Codec.None);
    this.root.add(endEntry(indexEntry, 0));
    this.leaf.reset(noTombstone);
    this.tokens.clear();
  }

  /** Appends the block to the output, and its handle to the index entry being built. */
  private seal(content: Buffer, codec: Codec): void {
    const start = this.output.length;
    sealBlock(this.output, content, codec);
    const handle = changetype<Handle>(indexEntry.extend(handleBytes));
    handle.offset = this.fileLength;
    handle.length = this.output.length - start;
    this.fileLength += handle.length;
  }
}
