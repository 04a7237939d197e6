/** The LZ4 block format. Both directions may write up to `slackBytes` past the end of their output. */
import { commonPrefix, copyLoosely } from "../memory/bytes";

export const minMatch: usize = 4;
export const maxDistance: usize = 0xffff;
/** The format ends in this many literals, and allows no match to start within `matchMargin` of the end. */
export const lastLiterals: usize = 5;
export const matchMargin: usize = 12;

const hashBits = 12;
/** Where each hash was last seen. Candidates are verified, so what earlier inputs left here needs no clearing. */
const lastSeen = memory.data(4 << hashBits);

export function lz4Bound(length: usize): usize {
  return length + length / 255 + 16;
}

/** Gives the compressed length. */
export function lz4Compress(source: usize, length: usize, target: usize): usize {
  const end = source + length;
  let out = target;
  let literals = source;
  let at = source;
  let misses: usize = 0;
  while (at + matchMargin < end) {
    const word = load<u32>(at);
    let match = source + inline.always(swapLastSeen(word, at - source));
    if (match >= at || at - match > maxDistance || load<u32>(match) !== word) {
      // The longer nothing has matched, the larger the steps: random bytes should cost little.
      at += 1 + (misses++ >> 5);
      continue;
    }
    for (; at > literals && match > source && load<u8>(at - 1) === load<u8>(match - 1); match--) at--;
    const extra = commonPrefix(at + minMatch, match + minMatch, end - lastLiterals - at - minMatch);
    out = inline.always(writeSequence(out, literals, at - literals, at - match, extra));
    at += minMatch + extra;
    literals = at;
    misses = 0;
  }
  return writeLiterals(out, literals, end - literals, 0) - target;
}

/** False unless the input is well formed and gives exactly `targetLength` bytes. */
export function lz4Decompress(source: usize, length: usize, target: usize, targetLength: usize): bool {
  return lz4DecompressAfter(0, 0, source, length, target, targetLength);
}

/** The same for a block whose matches may start in a dictionary, which lies anywhere. */
export function lz4DecompressAfter(
  dictionaryEnd: usize,
  dictionaryLength: usize,
  source: usize,
  length: usize,
  target: usize,
  targetLength: usize,
): bool {
  const end = source + length;
  const targetEnd = target + targetLength;
  let out = target;
  while (source < end) {
    const token: usize = load<u8>(source++);
    let count = token >> 4;
    for (let more = count === 15; more && source < end; more = load<u8>(source++) === 255) count += load<u8>(source);
    if (count > end - source || count > targetEnd - out) return false;
    copyLoosely(out, source, count);
    source += count;
    out += count;
    if (end - source < 2) break;

    const distance: usize = load<u16>(source);
    source += 2;
    count = token & 15;
    for (let more = count === 15; more && source < end; more = load<u8>(source++) === 255) count += load<u8>(source);
    count += minMatch;
    if (distance === 0 || distance > out - target + dictionaryLength || count > targetEnd - out) return false;
    if (distance > out - target) {
      const reach = distance - (out - target);
      const borrowed = min(reach, count);
      copyLoosely(out, dictionaryEnd - reach, borrowed);
      out += borrowed;
      count -= borrowed;
    }
    repeat(out, distance, count);
    out += count;
  }
  return source === end && out === targetEnd;
}

/** Notes the word's place in the block, and gives the last place of its hash. */
export function swapLastSeen(word: u32, place: usize): usize {
  const slot = lastSeen + 4 * ((word * 2654435761) >> (32 - hashBits));
  const last = load<usize>(slot);
  store<usize>(slot, place);
  return last;
}

export function writeSequence(out: usize, literals: usize, count: usize, distance: usize, extraMatch: usize): usize {
  out = writeLiterals(out, literals, count, extraMatch);
  store<u16>(out, distance);
  return writeLengthTail(out + 2, extraMatch);
}

export function writeLiterals(out: usize, literals: usize, count: usize, extraMatch: usize): usize {
  store<u8>(out, (min<usize>(count, 15) << 4) | min<usize>(extraMatch, 15));
  out = writeLengthTail(out + 1, count);
  copyLoosely(out, literals, count);
  return out + count;
}

function writeLengthTail(out: usize, length: usize): usize {
  if (length < 15) return out;
  for (length -= 15; length >= 255; length -= 255) store<u8>(out++, 255);
  store<u8>(out, length);
  return out + 1;
}

/** A match may overlap its own output, so no step may be wider than the distance. */
function repeat(out: usize, distance: usize, count: usize): void {
  const end = out + count;
  if (distance >= 16) for (; out < end; out += 16) v128.store(out, v128.load(out - distance));
  else for (; out < end; out++) store<u8>(out, load<u8>(out - distance));
}
