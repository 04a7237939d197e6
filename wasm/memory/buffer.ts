import { compareBytes, copyLoosely, slackBytes, storeBigEndian } from "./bytes";
import { allocate, allocateZeroed, allocationSize, release } from "./pool";

/** A buffer that grew past this for one huge value gives the memory back when it is cleared. */
const maxIdleBytes: usize = 2 << 20;

/** Growable bytes from the pool. Addresses into it hold until the next call that adds to it. All zeros is empty. */
@unmanaged
export class Buffer {
  start: usize = 0;
  length: usize = 0;
  private capacity: usize = 0;

  @inline get end(): usize {
    return this.start + this.length;
  }

  @inline set end(address: usize) {
    this.length = address - this.start;
  }

  /** Makes room for so many more bytes, and gives their address. */
  @inline reserve(extra: usize): usize {
    if (this.length + extra + slackBytes > this.capacity) this.grow(extra);
    return this.end;
  }

  /** Adds bytes for the caller to fill, and gives their address. */
  @inline extend(extra: usize): usize {
    const at = this.reserve(extra);
    this.length += extra;
    return at;
  }

  append(source: usize, length: usize): void {
    copyLoosely(this.extend(length), source, length);
  }

  appendByte(value: u32): void {
    store<u8>(this.extend(1), value);
  }

  /** Big-endian, as in the native protocol. */
  appendInt32(value: i32): void {
    storeBigEndian<i32>(this.extend(4), value);
  }

  appendInt64(value: i64): void {
    storeBigEndian<i64>(this.extend(8), value);
  }

  /** Appends a value of the native protocol: its length, then its bytes. */
  appendValue(source: usize, length: usize): void {
    const at = this.extend(4 + length);
    storeBigEndian<u32>(at, u32(length));
    copyLoosely(at + 4, source, length);
  }

  assign(source: usize, length: usize): void {
    this.length = 0;
    this.append(source, length);
  }

  compareTo(other: usize, otherLength: usize): i32 {
    return compareBytes(this.start, this.length, other, otherLength);
  }

  @inline clear(): void {
    this.length = 0;
    if (this.capacity > maxIdleBytes) this.dispose();
  }

  dispose(): void {
    if (this.start !== 0) release(this.start);
    this.start = 0;
    this.length = 0;
    this.capacity = 0;
  }

  private grow(extra: usize): void {
    const capacity = allocationSize(max(this.length + extra + slackBytes, this.capacity + (this.capacity >> 1)));
    const start = allocate(capacity);
    memory.copy(start, this.start, this.length);
    if (this.start !== 0) release(this.start);
    this.start = start;
    this.capacity = capacity;
  }
}

/** For owners that come and go; the module's own buffers are made with `new` at start-up. */
export function createBuffer(): Buffer {
  return allocateZeroed<Buffer>();
}

export function destroyBuffer(buffer: Buffer): void {
  buffer.dispose();
  release(changetype<usize>(buffer));
}
