/** Integers in groups of seven bits, the lowest first. Signed ones are zigzagged. */

export const maxVarintBytes: usize = 10;

/** Gives the address after the number. */
export function writeVarint(at: usize, value: u64): usize {
  while (value >= 0x80) {
    store<u8>(at++, u8(value) | 0x80);
    value >>= 7;
  }
  store<u8>(at, u8(value));
  return at + 1;
}

export function writeSignedVarint(at: usize, value: i64): usize {
  return writeVarint(at, u64((value << 1) ^ (value >> 63)));
}

/** A place in a run of bytes that moves on as it is read. */
@unmanaged
export class Reader {
  at: usize = 0;

  @inline varint(): usize {
    const first: usize = load<u8>(this.at);
    if (first >= 0x80) return usize(this.longVarint());
    this.at++;
    return first;
  }

  longVarint(): u64 {
    let value: u64 = 0;
    let shift: u64 = 0;
    let byte: u64;
    do {
      byte = load<u8>(this.at++);
      value |= (byte & 0x7f) << shift;
      shift += 7;
    } while (byte >= 0x80);
    return value;
  }

  signedVarint(): i64 {
    const value = this.longVarint();
    return i64(value >> 1) ^ -i64(value & 1);
  }

  @inline uint32(): u32 {
    return load<u32>(this.skip(4));
  }

  /** Gives the address of the bytes passed over. */
  @inline skip(length: usize): usize {
    const start = this.at;
    this.at = start + length;
    return start;
  }
}
