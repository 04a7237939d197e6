/** Comparing and copying sixteen bytes at a time. Loads may run past the end of their input, which is harmless. */

/** `copyLoosely` may write this far past the end of its target. */
export const slackBytes: usize = 16;

const longCopyBytes: usize = 256;

/** For targets with slack. `memory.copy` calls into the runtime, which costs more than a short loop. */
export function copyLoosely(target: usize, source: usize, length: usize): void {
  if (length > longCopyBytes) {
    memory.copy(target, source, length);
    return;
  }
  for (let at: usize = 0; at < length; at += 16) v128.store(target + at, v128.load(source + at));
}

/** How many of the first `limit` bytes are the same before the first difference. */
export function commonPrefix(left: usize, right: usize, limit: usize): usize {
  for (let at: usize = 0; at < limit; at += 16) {
    const differences = i8x16.bitmask(i8x16.eq(v128.load(left + at), v128.load(right + at))) ^ 0xffff;
    if (differences !== 0) return min(at + usize(ctz(differences)), limit);
  }
  return limit;
}

export function compareBytes(left: usize, leftLength: usize, right: usize, rightLength: usize): i32 {
  const shorter = min(leftLength, rightLength);
  const same = commonPrefix(left, right, shorter);
  if (same === shorter) return i32(leftLength) - i32(rightLength);
  return i32(load<u8>(left + same)) - i32(load<u8>(right + same));
}

export function loadBigEndian<Integer>(at: usize): Integer {
  return bswap<Integer>(load<Integer>(at));
}

export function storeBigEndian<Integer>(at: usize, value: Integer): void {
  store<Integer>(at, bswap<Integer>(value));
}

export function invertBytes(start: usize, end: usize): void {
  for (let at = start; at < end; at++) store<u8>(at, ~load<u8>(at));
}
