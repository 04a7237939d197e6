/**
 * Received bytes that have not been consumed. What lies whole in one chunk is used where it is. What spans chunks is
 * copied together into a buffer that doubles as the bytes arrive, so the time is linear and a claimed length
 * allocates nothing. Bytes never change once they are here, so a request may keep referring to them.
 */
import { copyBytes } from "../../../model/byte-span.ts";

const nothing = new Uint8Array(0);
const leastAssemblyBytes = 1024;

export class Inbox {
  /** The next `contiguousBytes` stand in here, from `at` on. */
  bytes: Uint8Array = nothing;
  at = 0;
  #end = 0;
  readonly #waiting: Uint8Array[] = [];

  get contiguousBytes(): number {
    return this.#end - this.at;
  }

  push(chunk: Uint8Array): void {
    if (this.at === this.#end && this.#waiting.length === 0) this.#use(chunk);
    else this.#waiting.push(chunk);
  }

  /** Makes the next `length` bytes contiguous, or gives false if they have not all arrived. */
  gather(length: number): boolean {
    while (this.#end - this.at < length) {
      const chunk = this.#waiting.shift();
      if (this.at === this.#end) this.#use(chunk ?? nothing);
      else if (chunk) this.#append(chunk, length);
      if (!chunk) return false;
    }
    return true;
  }

  /** Drops up to `length` bytes, and gives the number that have yet to arrive. */
  discard(length: number): number {
    let left = length;
    while (left > 0 && this.gather(1)) {
      const dropped = Math.min(left, this.contiguousBytes);
      this.at += dropped;
      left -= dropped;
    }
    return left;
  }

  #use(chunk: Uint8Array): void {
    this.bytes = chunk;
    this.at = 0;
    this.#end = chunk.length;
  }

  /** A received chunk has no room at its end, so only a buffer made here is ever written to. */
  #append(chunk: Uint8Array, wanted: number): void {
    const held = this.contiguousBytes;
    const taken = Math.min(chunk.length, wanted - held);
    if (this.#end + taken > this.bytes.length) {
      const larger = Buffer.allocUnsafeSlow(Math.min(wanted, Math.max(2 * (held + taken), leastAssemblyBytes)));
      copyBytes(this.bytes, this.at, held, larger, 0);
      this.bytes = larger;
      this.at = 0;
      this.#end = held;
    }
    copyBytes(chunk, 0, taken, this.bytes, this.#end);
    this.#end += taken;
    if (taken < chunk.length) this.#waiting.unshift(chunk.subarray(taken));
  }
}
