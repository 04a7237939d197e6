/** Reads the protocol's notations from a frame's body. Reading past its end is a protocol error. */
import { readInt32 } from "../../../model/byte-span.ts";
import { protocolError } from "../../../model/errors.ts";

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const nothing = new Uint8Array(0);

export class BodyReader {
  bytes: Uint8Array = nothing;
  #at = 0;
  #end = 0;

  get remaining(): number {
    return this.#end - this.#at;
  }

  open(bytes: Uint8Array, start: number, length: number): void {
    this.bytes = bytes;
    this.#at = start;
    this.#end = start + length;
  }

  /** Lets go of the last body. */
  close(): void {
    this.open(nothing, 0, 0);
  }

  /** Steps over so many bytes, and gives the place where they start. */
  skip(length: number): number {
    const start = this.#at;
    if (length < 0 || length > this.#end - start) throw this.#truncated(length);
    this.#at = start + length;
    return start;
  }

  byte(): number {
    return this.bytes[this.skip(1)] as number;
  }

  short(): number {
    const at = this.skip(2);
    return ((this.bytes[at] as number) << 8) | (this.bytes[at + 1] as number);
  }

  int(): number {
    return readInt32(this.bytes, this.skip(4));
  }

  view(length: number): Uint8Array {
    const start = this.skip(length);
    return this.bytes.subarray(start, start + length);
  }

  nullableBytes(): Uint8Array | undefined {
    const length = this.int();
    return length < 0 ? undefined : this.view(length);
  }

  string(): string {
    return this.#text(this.short());
  }

  longString(): string {
    return this.#text(this.int());
  }

  stringList(): string[] {
    const list: string[] = [];
    for (let left = this.short(); left > 0; left--) list.push(this.string());
    return list;
  }

  stringMap(): Map<string, string> {
    const map = new Map<string, string>();
    for (let left = this.short(); left > 0; left--) map.set(this.string(), this.string());
    return map;
  }

  skipBytesMap(): void {
    for (let left = this.short(); left > 0; left--) {
      this.skip(this.short());
      this.skip(Math.max(this.int(), 0));
    }
  }

  #text(length: number): string {
    const bytes = this.view(length);
    try {
      return utf8.decode(bytes);
    } catch {
      throw protocolError("Cannot decode string as UTF8");
    }
  }

  #truncated(length: number): Error {
    return protocolError(
      `Malformed frame: a field of ${length} bytes does not fit the ${this.remaining} that are left`,
    );
  }
}
