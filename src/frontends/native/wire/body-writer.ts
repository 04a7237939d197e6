/** Writes the protocol's notations into a buffer that grows as needed. */
import { copyBytes, writeInt32 } from "../../../model/byte-span.ts";
import { assert } from "../../../model/errors.ts";
import { parseInet } from "../../../model/types/text/inet.ts";

const maxStringBytes = 0xffff;
const maxBytesPerCodeUnit = 3;
const utf8 = new TextEncoder();

export class BodyWriter {
  /** Replaced when it grows. */
  bytes: Uint8Array;
  /** Lower it to take back what was written. */
  length = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
  }

  /** Appends so many bytes for the caller to fill, and gives the place where they start. */
  reserve(length: number): number {
    const start = this.length;
    if (start + length > this.bytes.length) this.#grow(start + length);
    this.length = start + length;
    return start;
  }

  byte(value: number): void {
    const at = this.reserve(1);
    this.bytes[at] = value;
  }

  short(value: number): void {
    const at = this.reserve(2);
    this.bytes[at] = value >>> 8;
    this.bytes[at + 1] = value;
  }

  int(value: number): void {
    const at = this.reserve(4);
    writeInt32(this.bytes, at, value);
  }

  long(value: bigint): void {
    this.int(Number(value >> 32n));
    this.int(Number(BigInt.asIntN(32, value)));
  }

  raw(source: Uint8Array, start = 0, length = source.length): void {
    const at = this.reserve(length);
    copyBytes(source, start, length, this.bytes, at);
  }

  shortBytes(value: Uint8Array): void {
    this.short(value.length);
    this.raw(value);
  }

  intBytes(value: Uint8Array): void {
    this.int(value.length);
    this.raw(value);
  }

  /** A text that is too long for the notation is cut, between two characters. */
  string(text: string): void {
    const room = Math.min(text.length * maxBytesPerCodeUnit, maxStringBytes);
    const at = this.reserve(2 + room);
    const { written } = utf8.encodeInto(text, this.bytes.subarray(at + 2, at + 2 + room));
    this.length = at;
    this.short(written);
    this.length += written;
  }

  stringList(texts: readonly string[]): void {
    this.short(texts.length);
    for (const text of texts) this.string(text);
  }

  /** An IP address without its port, and without the zone that an IPv6 address may have. */
  address(text: string): void {
    const address = parseInet(text.replace(/%.*/, ""));
    assert(address, "a node advertises an IP address");
    this.byte(address.length);
    this.raw(address);
  }

  /** Valid until the next write. */
  view(start = 0): Uint8Array {
    return this.bytes.subarray(start, this.length);
  }

  #grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(needed, 2 * this.bytes.length));
    copyBytes(this.bytes, 0, this.length, larger, 0);
    this.bytes = larger;
  }
}
