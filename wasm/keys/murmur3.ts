/** The first half of 128-bit MurmurHash3, with Cassandra's quirk: the bytes of the tail are read as signed. */

const c1: u64 = 0x87c37b91114253d5;
const c2: u64 = 0x4cf5ad432745937f;

export function murmur3Token(key: usize, length: usize): i64 {
  let h1: u64 = 0;
  let h2: u64 = 0;
  const tail = key + (length & ~15);
  for (let at = key; at < tail; at += 16) {
    h1 = (rotl<u64>(h1 ^ scrambleFirst(load<u64>(at)), 27) + h2) * 5 + 0x52dce729;
    h2 = (rotl<u64>(h2 ^ scrambleSecond(load<u64>(at + 8)), 31) + h1) * 5 + 0x38495ab5;
  }
  const rest = length & 15;
  if (rest > 8) h2 ^= scrambleSecond(signedBytes(tail + 8, rest - 8));
  h1 ^= scrambleFirst(signedBytes(tail, min<usize>(rest, 8)));

  h1 ^= u64(length);
  h2 ^= u64(length);
  h1 += h2;
  h2 += h1;
  const token = i64(avalanche(h1) + avalanche(h2));
  // The least token stands for the start of the ring, so no key may have it.
  return token === i64.MIN_VALUE ? i64.MAX_VALUE : token;
}

export function avalanche(hash: u64): u64 {
  hash = (hash ^ (hash >> 33)) * 0xff51afd7ed558ccd;
  hash = (hash ^ (hash >> 33)) * 0xc4ceb9fe1a85ec53;
  return hash ^ (hash >> 33);
}

function scrambleFirst(word: u64): u64 {
  return rotl<u64>(word * c1, 31) * c2;
}

function scrambleSecond(word: u64): u64 {
  return rotl<u64>(word * c2, 33) * c1;
}

function signedBytes(start: usize, count: usize): u64 {
  let word: u64 = 0;
  for (let index: usize = 0; index < count; index++) word ^= u64(i64(load<i8>(start + index))) << u64(index * 8);
  return word;
}
