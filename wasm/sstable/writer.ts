/**
 * Turns a sorted stream of entries into the blocks of an SSTable, holding only one block of each level. An index
 * entry's key is a separator: above every key of its block, and not above any key of the next.
 */
import { Fault } from "../fault";
import { fail } from "../host";
import { partitionLength, tokenBytes, tokenOf } from "../keys/layout";
import { Buffer, createBuffer, destroyBuffer } from "../memory/buffer";
import { commonPrefix } from "../memory/bytes";
import { allocateZeroed, release } from "../memory/pool";
import { beginEntry, Entry, endEntry, entryHeaderBytes } from "../rows/entry";
import { appendBound, noTombstone, Tombstone } from "../rows/tombstone";
import { BlockBuilder } from "./block-builder";
import { Codec, Handle, handleBytes, sealBlock } from "./envelope";
import { buildFilter } from "./filter";
import { Summary } from "./summary";

/** The size of an index leaf does not follow that of the data blocks, which may be far larger. */
const maxLeafBytes: usize = 4096;

const boundEntry = new Buffer();
const indexEntry = new Buffer();
const filter = new Buffer();
const successor = new Buffer();

@unmanaged
export class SSTableWriter {
  /** The host reads the first two fields. Finished bytes, which the host writes to the file and then clears. */
  output: Buffer;
  summary: Summary;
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
  private maxFileLength: u64;

  static create(blockBytes: usize, filterBits: usize, codec: Codec, maxFileLength: u64): SSTableWriter {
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
    writer.maxFileLength = maxFileLength;
    writer.summary = allocateZeroed<Summary>();
    writer.summary.reset();
    return writer;
  }

  destroy(): void {
    destroyBuffer(this.output);
    destroyBuffer(this.tokens);
    this.data.destroy();
    this.leaf.destroy();
    this.root.destroy();
    release(changetype<usize>(this.openTombstone));
    release(changetype<usize>(this.summary));
    release(changetype<usize>(this));
  }

  /** A file ends only between tokens, so that the files of a run have token ranges of their own. */
  @inline isFullBefore(next: Entry): bool {
    return (
      this.fileLength >= this.maxFileLength && commonPrefix(this.data.lastKey.start, next.key, tokenBytes) < tokenBytes
    );
  }

  addRow(row: Entry): void {
    this.add(row);
    this.summary.addRow(row);
  }

  changeTombstone(key: usize, keyLength: usize, after: Tombstone): void {
    if (after.equals(this.openTombstone)) return;
    boundEntry.clear();
    const bound = appendBound(boundEntry, key, keyLength, this.openTombstone, after);
    this.add(bound);
    this.summary.addBound(bound, after);
    this.openTombstone.assign(after);
  }

  /** Ends the open tombstone just after the last entry. */
  closeTombstone(): void {
    const key = this.keyAfterLast();
    this.changeTombstone(key.start, key.length, noTombstone);
  }

  /** Writes what is left. False if there was no entry at all. */
  finish(): bool {
    if (this.data.count === 0) return false;
    this.summary.endPartition(this.data.lastKey.start, this.data.lastKey.length);
    const separator = this.keyAfterLast();
    this.closeDataBlock(separator.start, separator.length);
    this.closeLeaf();
    this.summary.rootOffset = this.fileLength;
    this.seal(this.root.finish(), this.indexCodec);
    this.summary.rootLength = this.fileLength - this.summary.rootOffset;
    return true;
  }

  /** Every read goes through the index, so it gets the fastest codec. */
  private get indexCodec(): Codec {
    return this.codec === Codec.None ? Codec.None : Codec.Lz4;
  }

  private keyAfterLast(): Buffer {
    successor.assign(this.data.lastKey.start, this.data.lastKey.length);
    successor.appendByte(0);
    return successor;
  }

  private add(entry: Entry): void {
    const lastKey = this.data.lastKey;
    const shared = commonPrefix(lastKey.start, entry.key, min(lastKey.length, entry.keyLength));
    if (lastKey.compareTo(entry.key, entry.keyLength) >= 0) fail(Fault.KeysOutOfOrder);
    if (this.data.isFullFor(entry.size, this.blockBytes)) {
      this.closeDataBlock(entry.key, shared + 1);
      const leafBytes = min(this.blockBytes, maxLeafBytes);
      if (this.leaf.isFullFor(entryHeaderBytes + entry.keyLength + handleBytes, leafBytes)) this.closeLeaf();
    }
    if (lastKey.length > 0 && shared < partitionLength(entry.key))
      this.summary.endPartition(lastKey.start, lastKey.length);
    if (shared < tokenBytes || this.tokens.length === 0) store<i64>(this.tokens.extend(8), tokenOf(entry.key));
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
    this.seal(this.leaf.finish(), this.indexCodec);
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
    this.summary.plainBytes += content.length;
  }
}

export function createWriter(blockBytes: usize, filterBits: usize, codec: Codec, maxFileLength: f64): SSTableWriter {
  return SSTableWriter.create(blockBytes, filterBits, codec, u64(maxFileLength));
}

export function finishWriter(writer: SSTableWriter): bool {
  return writer.finish();
}

export function destroyWriter(writer: SSTableWriter): void {
  writer.destroy();
}
