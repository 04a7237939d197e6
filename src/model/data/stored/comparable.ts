/**
 * Gets values back from the comparable forms of `wasm/keys/encode.ts`, for showing stored data to an operator. Where
 * the form has lost something, such as a decimal's trailing zeros, the value is one that sorts as equal.
 */

import { assert } from "../../errors.ts";
import { packList, packMap, packTuple, packVector, pairUp } from "../../types/composites.ts";
import type { CqlType } from "../../types/cql-type.ts";
import { encodeDecimal } from "../../types/decimal.ts";
import { emptyValue, encodeDouble, encodeFloat, integerWidths, type Value } from "../../types/scalars.ts";
import { innerTypesOf } from "../../types/type-relations.ts";

const markers = { endOfParts: 0x38, null: 0x3e, value: 0x40 } as const;
const longVarintLength = 0x7f;
/** A whole decimal is shown with up to so many zeros in place of an exponent. */
const maxPaddedZeros = 20;
const minScale = -(2 ** 31);

export class ComparableReader {
  readonly #bytes: Uint8Array;
  #at = 0;
  /** 0xff while the bytes are inverted. */
  #mask = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  /** A marker, and the value unless it is null or empty. */
  component(type: CqlType, descending = false): Value {
    const marker = this.#byte();
    if (marker !== markers.value) return marker === markers.null ? null : emptyValue;
    return this.#invertedIf(descending, () => this.value(type));
  }

  value(type: CqlType): Uint8Array {
    switch (type.kind) {
      case "ascii":
      case "blob":
      case "duration":
      case "inet":
      case "text":
        return this.#escapedBytes();
      case "tinyint":
      case "smallint":
      case "int":
      case "bigint":
      case "counter":
        return this.#signed(integerWidths[type.kind]);
      case "time":
      case "timestamp":
        return this.#signed(8);
      case "date":
        return this.#take(4);
      case "boolean":
        return this.#take(1);
      case "uuid":
      case "timeuuid":
        return restoreUuid(this.#take(16), type.kind === "timeuuid");
      case "float":
        return encodeFloat(this.#floating());
      case "double":
        return encodeDouble(this.#floating());
      case "varint":
        return this.#varint();
      case "decimal":
        return this.#decimal();
      case "list":
      case "set":
        return packList(this.#parts(type));
      case "map":
        return packMap(pairUp(this.#parts(type) as Uint8Array[]));
      case "tuple":
      case "udt":
        return packTuple(this.#parts(type));
      case "vector":
        return packVector(
          type,
          Array.from({ length: type.dimensions }, () => this.component(type.element) ?? emptyValue),
        );
    }
  }

  #parts(type: CqlType): Value[] {
    const types = innerTypesOf(type);
    const parts: Value[] = [];
    while (this.#peek() !== markers.endOfParts)
      parts.push(this.component(types[parts.length % types.length] as CqlType));
    this.#at++;
    // A tuple of nulls has lost its fields, and without any it would be the empty value.
    return parts.length === 0 && (type.kind === "tuple" || type.kind === "udt") ? [null] : parts;
  }

  #escapedBytes(): Uint8Array {
    const bytes: number[] = [];
    for (let byte = this.#byte(); byte !== 0 || this.#byte() !== 0; byte = this.#byte()) bytes.push(byte);
    return Uint8Array.from(bytes);
  }

  #signed(width: number): Buffer {
    const value = this.#take(width);
    value.writeUInt8(value.readUInt8() ^ 0x80);
    return value;
  }

  #floating(): number {
    const isNegative = this.#peek() < 0x80;
    return (isNegative ? this.#invertedIf(true, () => this.#take(8)) : this.#signed(8)).readDoubleBE();
  }

  #varint(): Uint8Array {
    const length = this.#invertedIf(this.#peek() < 0x80, () => {
      const short = this.#byte() - 0x80;
      return short < longVarintLength ? short : this.#take(4).readUInt32BE();
    });
    return this.#take(length);
  }

  #decimal(): Uint8Array {
    const sign = this.#peek() < 0x80 ? -1n : 1n;
    return this.#invertedIf(sign < 0n, () => {
      if (this.#byte() === 0x80) return encodeDecimal({ unscaled: 0n, scale: 0 });
      const wholeDigits = Number(this.#signed(8).readBigInt64BE());
      let digits = "";
      for (let byte = this.#byte(); byte !== 0; byte = this.#byte()) digits += byte - 1;
      const scale = digits.length - wholeDigits;
      const zeros = Math.max(0, -scale <= maxPaddedZeros ? -scale : minScale - scale);
      return encodeDecimal({ unscaled: sign * BigInt(digits + "0".repeat(zeros)), scale: scale + zeros });
    });
  }

  #invertedIf<Result>(inverted: boolean, read: () => Result): Result {
    const flip = inverted ? 0xff : 0;
    this.#mask ^= flip;
    const result = read();
    this.#mask ^= flip;
    return result;
  }

  #take(length: number): Buffer {
    const bytes = Buffer.alloc(length);
    for (let index = 0; index < length; index++) bytes[index] = this.#byte();
    return bytes;
  }

  #byte(): number {
    const byte = this.#peek();
    this.#at++;
    return byte;
  }

  #peek(): number {
    assert(!this.isAtEnd, "a stored key holds whole values of its columns' types");
    return (this.#bytes[this.#at] as number) ^ this.#mask;
  }
}

function restoreUuid(form: Buffer, isTimeUuid: boolean): Uint8Array {
  const high = form.toString("hex", 0, 8);
  const restored = high.startsWith("1")
    ? high.slice(8) + high.slice(4, 8) + high.slice(0, 4)
    : high.slice(1, 13) + high.slice(0, 1) + high.slice(13);
  const low = form.subarray(8).map((byte) => (isTimeUuid ? byte ^ 0x80 : byte));
  return Buffer.concat([Buffer.from(restored, "hex"), low]);
}
