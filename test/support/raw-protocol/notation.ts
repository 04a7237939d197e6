/** The native protocol's notations, written apart from the server's so that tests do not share its mistakes. */

export const unset = Symbol("unset");
export type Value = Uint8Array | null | typeof unset;

function number(length: number, value: number) {
  const bytes = Buffer.alloc(length);
  if (value < 0) bytes.writeIntBE(value, 0, length);
  else bytes.writeUIntBE(value, 0, length);
  return bytes;
}

export const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
export const byte = (value: number) => number(1, value);
export const short = (value: number) => number(2, value);
export const int = (value: number) => number(4, value);
export const long = (value: bigint) => join(int(Number(value >> 32n)), int(Number(value & 0xffff_ffffn)));
export const shortBytes = (bytes: Uint8Array) => join(short(bytes.length), bytes);
export const string = (text: string) => shortBytes(Buffer.from(text));
export const longString = (text: string) => value(Buffer.from(text));
export const list = (items: readonly Uint8Array[]) => Buffer.concat([short(items.length), ...items]);

export function value(bytes: Value) {
  if (bytes === unset) return int(-2);
  return bytes === null ? int(-1) : join(int(bytes.length), bytes);
}

export class Cursor {
  #rest: Buffer;

  constructor(bytes: Buffer) {
    this.#rest = bytes;
  }

  get remaining() {
    return this.#rest.length;
  }

  take(length: number) {
    if (length > this.#rest.length) throw new Error(`The response lacks ${length - this.#rest.length} bytes`);
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  byte = () => this.take(1).readUInt8();
  short = () => this.take(2).readUInt16BE();
  int = () => this.take(4).readInt32BE();
  shortBytes = () => this.take(this.short());
  string = () => new TextDecoder("utf-8", { fatal: true }).decode(this.shortBytes());
  list = <Item>(read: () => Item, count = this.short()) => Array.from({ length: count }, () => read());

  bytes() {
    const length = this.int();
    return length < 0 ? null : this.take(length);
  }
}
