/**
 * LZ4 blocks whose matches may reach back into a dictionary, as if it stood just before each block. The dictionary is
 * indexed once and stays where it is: a block neither copies it nor changes its index.
 */
import { commonPrefix } from "../memory/bytes";
import { allocate, release } from "../memory/pool";
import {
  lastLiterals,
  lz4DecompressAfter,
  matchMargin,
  maxDistance,
  minMatch,
  swapLastSeen,
  writeLiterals,
  writeSequence,
} from "./lz4";

const hashBits = 13;
const headBytes: usize = 2 << hashBits;
/** Short strings such as `":"` stand all over a dictionary, and only one of those places goes on as the block does. */
const maxProbes = 8;

/** Where the match that `longestMatch` last found starts. */
let found: usize = 0;

/** Places in the content are counted from 1, so that 0 ends a chain. */
@unmanaged
class Lz4Dictionary {
  length: usize;

  /** By hash, the last place that has it. */
  @inline private get heads(): usize {
    return changetype<usize>(this) + 16;
  }

  /** By place, the one before it with the same hash. */
  @inline private get chains(): usize {
    return this.heads + headBytes;
  }

  @inline get content(): usize {
    return this.chains + 2 * (this.length + 1);
  }

  @inline get end(): usize {
    return this.content + this.length;
  }

  static create(source: usize, length: usize): Lz4Dictionary {
    const reachable = min(length, maxDistance);
    const dictionary = changetype<Lz4Dictionary>(allocate(16 + headBytes + 3 * (reachable + 1)));
    dictionary.length = reachable;
    memory.copy(dictionary.content, source + length - reachable, reachable);
    memory.fill(dictionary.heads, 0, headBytes);
    for (let place: usize = 1; place + minMatch <= reachable + 1; place++) {
      const head = dictionary.headOf(load<u32>(dictionary.content + place - 1));
      store<u16>(dictionary.chains + 2 * place, load<u16>(head));
      store<u16>(head, place);
    }
    return dictionary;
  }

  /** The length of the best match for the bytes at `at`, in the block before them or in the dictionary. */
  @inline longestMatch(source: usize, at: usize, limit: usize): usize {
    const word = load<u32>(at);
    found = source + swapLastSeen(word, at - source);
    let longest: usize = found < at && at - found <= maxDistance ? commonPrefix(at, found, limit) : 0;
    let place: usize = load<u16>(this.headOf(word));
    for (let probes = 0; place !== 0 && probes < maxProbes; probes++) {
      const candidate = this.content + place - 1;
      if (at - source + (this.end - candidate) > maxDistance) break;
      const length = commonPrefix(at, candidate, min(limit, this.end - candidate));
      if (length > longest) {
        longest = length;
        found = candidate;
      }
      place = load<u16>(this.chains + 2 * place);
    }
    return longest;
  }

  @inline private headOf(word: u32): usize {
    return this.heads + 2 * ((word * 2654435761) >> (32 - hashBits));
  }
}

export function createLz4Dictionary(source: usize, length: usize): Lz4Dictionary {
  return Lz4Dictionary.create(source, length);
}

export function destroyLz4Dictionary(dictionary: Lz4Dictionary): void {
  release(changetype<usize>(dictionary));
}

/** Gives the compressed length. The target has room for `lz4Bound`, and slack. */
export function lz4CompressWith(dictionary: Lz4Dictionary, source: usize, length: usize, target: usize): usize {
  const end = source + length;
  let out = target;
  let literals = source;
  let at = source;
  let misses: usize = 0;
  while (at + matchMargin < end) {
    let matched = dictionary.longestMatch(source, at, end - lastLiterals - at);
    if (matched < minMatch) {
      at += 1 + (misses++ >> 5);
      continue;
    }
    let match = found;
    const isInBlock = match >= source && match < end;
    const distance = isInBlock ? at - match : at - source + (dictionary.end - match);
    const floor = isInBlock ? source : dictionary.content;
    for (; at > literals && match > floor && load<u8>(at - 1) === load<u8>(match - 1); match--, matched++) at--;
    out = writeSequence(out, literals, at - literals, distance, matched - minMatch);
    at += matched;
    literals = at;
    misses = 0;
  }
  return writeLiterals(out, literals, end - literals, 0) - target;
}

export function lz4DecompressWith(
  dictionary: Lz4Dictionary,
  source: usize,
  length: usize,
  target: usize,
  targetLength: usize,
): bool {
  return lz4DecompressAfter(dictionary.end, dictionary.length, source, length, target, targetLength);
}
