/**
 * The shard's one allocator. Memory is reserved once and costs nothing until touched, so the pool always hands out
 * the lowest free addresses, which keeps the resident size at the peak in use.
 *
 * Memory is cut into chunks of 1 MiB. A large request takes a run of chunks; a small one takes a power of two from a
 * chunk split by the buddy system, and a chunk whose parts are all free again goes back.
 */
import { Fault } from "../fault";
import { fail } from "../host";

const minOrder: usize = 8;
const chunkOrder: usize = 20;
const chunkBytes: usize = 1 << chunkOrder;
const maxChunks: usize = 2048;
const freeFlag: usize = 0x80;

/** For a chunk that starts a run in use, the run's length; 0 for a free one. */
const runLengths = memory.data(i32(maxChunks) * 2);
const freeLists = memory.data(i32(chunkOrder) * 4);

/** One byte for each smallest block: the order of the block that starts there, and whether it is free. */
const blockStates: usize = chunkBytes;
const firstChunk: usize = 1 + ((maxChunks << (chunkOrder - minOrder)) >> chunkOrder);

@unmanaged
class FreeBlock {
  next: usize;
  previous: usize;
}

/** The bytes that a request of this size really takes. */
export function allocationSize(size: usize): usize {
  return size > chunkBytes >> 1 ? (size + chunkBytes - 1) & ~(chunkBytes - 1) : usize(1) << orderOf(size);
}

export function allocate(size: usize): usize {
  if (size > chunkBytes >> 1) return allocateChunks((size >> chunkOrder) + usize((size & (chunkBytes - 1)) !== 0));
  const wanted = orderOf(size);
  let order = wanted;
  while (order < chunkOrder && firstFree(order) === 0) order++;
  const block = order < chunkOrder ? firstFree(order) : allocateChunks(1);
  if (order < chunkOrder) unlink(block, order);
  while (order > wanted) {
    order--;
    link(block + (usize(1) << order), order);
  }
  setState(block, order);
  return block;
}

export function allocateZeroed<Struct>(): Struct {
  const block = allocate(offsetof<Struct>());
  memory.fill(block, 0, offsetof<Struct>());
  return changetype<Struct>(block);
}

export function release(block: usize): void {
  let order = stateOf(block);
  while (order < chunkOrder) {
    const buddy = block ^ (usize(1) << order);
    if (stateOf(buddy) !== (order | freeFlag)) {
      link(block, order);
      return;
    }
    unlink(buddy, order);
    block = min(block, buddy);
    order++;
  }
  store<u16>(runLengths + (block >> chunkOrder) * 2, 0);
}

function allocateChunks(count: usize): usize {
  // The last chunk stays empty, so that a wide load near the end of a block never leaves the memory.
  const limit = min(usize(memory.size() >> 4), maxChunks) - 1;
  let first = firstChunk;
  let chunk = first;
  while (chunk - first < count && chunk < limit) {
    const run: usize = load<u16>(runLengths + chunk * 2);
    chunk += max<usize>(run, 1);
    if (run > 0) first = chunk;
  }
  if (chunk - first < count) fail(Fault.OutOfMemory);
  store<u16>(runLengths + first * 2, count);
  setState(first << chunkOrder, chunkOrder);
  return first << chunkOrder;
}

function orderOf(size: usize): usize {
  return size <= 1 << minOrder ? minOrder : 32 - clz(size - 1);
}

function stateOf(block: usize): usize {
  return load<u8>(blockStates + (block >> minOrder));
}

function setState(block: usize, state: usize): void {
  store<u8>(blockStates + (block >> minOrder), state);
}

function firstFree(order: usize): usize {
  return load<usize>(freeLists + order * 4);
}

function link(block: usize, order: usize): void {
  const next = firstFree(order);
  changetype<FreeBlock>(block).next = next;
  changetype<FreeBlock>(block).previous = 0;
  if (next !== 0) changetype<FreeBlock>(next).previous = block;
  store<usize>(freeLists + order * 4, block);
  setState(block, order | freeFlag);
}

function unlink(block: usize, order: usize): void {
  const next = changetype<FreeBlock>(block).next;
  const previous = changetype<FreeBlock>(block).previous;
  if (next !== 0) changetype<FreeBlock>(next).previous = previous;
  if (previous !== 0) changetype<FreeBlock>(previous).next = next;
  else store<usize>(freeLists + order * 4, next);
  setState(block, order);
}
