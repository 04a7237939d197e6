/**
 * The shard's block cache, with second-chance eviction. Blocks leave only in `beginRun`, so whatever a merge has
 * fetched stays put until it returns and needs no pin; a merge pauses before it has fetched too much.
 */
import { loadBlock } from "../host";
import { avalanche } from "../keys/murmur3";
import { slackBytes } from "../memory/bytes";
import { allocate, allocationSize, release } from "../memory/pool";
import { unpackBlock, unpackedSize } from "./block";
import { contentLength, Handle, openBlock } from "./envelope";

export enum Use {
  /** A block of entries, worth keeping. */
  Entries = 0,
  /** A block of entries that compaction reads once, and that should push nothing out. */
  EntriesOnce = 1,
  Filter = 2,
}

const headerBytes: usize = 32;
export const cacheOverheadBytes: usize = headerBytes + slackBytes;
const bytesPerBucket: usize = 2048;

@unmanaged
export class CachedBlock {
  offset: u64;
  file: u32;
  length: usize;
  nextInBucket: CachedBlock | null;
  nextInQueue: CachedBlock | null;
  wasUsed: bool;

  @inline get content(): usize {
    return changetype<usize>(this) + headerBytes;
  }

  @inline get size(): usize {
    return allocationSize(cacheOverheadBytes + this.length);
  }
}

let buckets: usize = 0;
let bucketMask: usize = 0;
let capacity: usize = 0;
let used: usize = 0;
let oldest: CachedBlock | null = null;
let newest: CachedBlock | null = null;
/** The blocks that only a pass over everything has used. They stay just until the pass has moved on. */
let passing: CachedBlock | null = null;
let hits: f64 = 0;
let misses: f64 = 0;

/** Only ever grows, and wraps around. */
export let bytesFetched: usize = 0;

/** Must be the pool's first use: it counts on untouched memory being zero, so that empty buckets cost nothing. */
export function configureCache(capacityBytes: usize): void {
  capacity = capacityBytes;
  bucketMask = usize.MAX_VALUE >> clz(max<usize>(capacityBytes / bytesPerBucket, 64));
  buckets = allocate(4 * (bucketMask + 1));
}

export function cacheBytes(): usize {
  return used;
}

export function cacheHits(): f64 {
  return hits;
}

export function cacheMisses(): f64 {
  return misses;
}

export function beginRun(): void {
  while (used > capacity) visitOldest(changetype<CachedBlock>(oldest));
}

/** Between two runs of a pass: drops the passing blocks that the last run did not use. */
export function sweepPassingBlocks(): void {
  let unswept = passing;
  passing = null;
  for (let block = unswept; block; block = unswept) {
    unswept = block.nextInQueue;
    if (block.wasUsed) addPassing(block, false);
    else forget(block);
  }
}

/** Null if the block has to be waited for. */
export function fetchBlock(file: u32, handle: Handle, use: Use): CachedBlock | null {
  const bucket = bucketOf(file, handle.offset);
  let cached = load<CachedBlock | null>(bucket);
  while (cached && (cached.offset !== handle.offset || cached.file !== file)) cached = cached.nextInBucket;
  if (cached) {
    cached.wasUsed = true;
    hits++;
    return cached;
  }
  const stored = loadBlock(file, f64(handle.offset), handle.length);
  if (stored === 0) return null;
  const block = decode(file, stored, handle.length, use === Use.Filter);
  block.file = file;
  block.offset = handle.offset;
  bytesFetched += block.size;
  block.nextInBucket = load<CachedBlock | null>(bucket);
  store<CachedBlock>(bucket, block);
  if (use === Use.EntriesOnce) addPassing(block, true);
  else {
    misses++;
    used += block.size;
    enqueue(block);
  }
  return block;
}

function decode(file: u32, stored: usize, storedLength: usize, isFilter: bool): CachedBlock {
  const content = openBlock(file, stored, storedLength);
  const length = contentLength(stored, storedLength);
  const cachedLength = isFilter ? length : unpackedSize(content);
  const block = changetype<CachedBlock>(allocate(cacheOverheadBytes + cachedLength));
  block.length = cachedLength;
  if (isFilter) memory.copy(block.content, content, length);
  else unpackBlock(content, length, block.content);
  return block;
}

function addPassing(block: CachedBlock, wasUsed: bool): void {
  block.wasUsed = wasUsed;
  block.nextInQueue = passing;
  passing = block;
}

function enqueue(block: CachedBlock): void {
  block.wasUsed = false;
  block.nextInQueue = null;
  if (oldest) changetype<CachedBlock>(newest).nextInQueue = block;
  else oldest = block;
  newest = block;
}

function visitOldest(block: CachedBlock): void {
  oldest = block.nextInQueue;
  if (block.wasUsed) {
    enqueue(block);
    return;
  }
  used -= block.size;
  forget(block);
}

function forget(block: CachedBlock): void {
  let link = bucketOf(block.file, block.offset);
  while (load<CachedBlock>(link) !== block) link = load<usize>(link) + offsetof<CachedBlock>("nextInBucket");
  store<CachedBlock | null>(link, block.nextInBucket);
  release(changetype<usize>(block));
}

function bucketOf(file: u32, offset: u64): usize {
  return buckets + 4 * (usize(avalanche(offset ^ (u64(file) << 40))) & bucketMask);
}
