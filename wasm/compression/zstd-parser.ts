/**
 * Cuts blocks into literals and matches about as Zstd's default level will, only to count the symbols. That level is
 * greedy and looks in three places, in this order: at the last distance, and where the next eight, or else five, bytes
 * were last seen. A better parse would give tables for longer matches than Zstd finds.
 */
import { commonPrefix } from "../memory/bytes";
import { allocate, release } from "../memory/pool";
import { SymbolCounts } from "./zstd-header";

const hashBits = 14;
const tableBytes: usize = 4 << hashBits;
const longBytes: usize = 8;
const shortBytes: usize = 5;
const repeatBytes: usize = 4;
/** Zstd indexes a dictionary at only every third byte. */
const dictionaryStride: usize = 3;

/** By hash, the last address of a long string, then the same for short ones. */
let tables: usize = 0;

/** The block lies right behind the dictionary's content. */
export function countSymbols(counts: SymbolCounts, content: usize, block: usize, end: usize): void {
  tables = allocate(2 * tableBytes);
  memory.fill(tables, 0, 2 * tableBytes);
  for (let at = content; at + longBytes <= block; at += dictionaryStride) remember(at);
  let literals = block;
  let lastDistance: usize = 1;
  for (let at = block; at + longBytes < end; at++) {
    let match = swapSeen(at, longBytes);
    const short = swapSeen(at, shortBytes);
    if (commonPrefix(at + 1, at + 1 - lastDistance, repeatBytes) === repeatBytes) match = ++at - lastDistance;
    else if (match === 0 && short === 0) continue;
    else if (match === 0) {
      match = swapSeen(at + 1, longBytes);
      if (match === 0) match = short;
      else at++;
    }
    for (; at > literals && match > content && load<u8>(at - 1) === load<u8>(match - 1); match--) at--;
    const length = commonPrefix(at, match, end - at);
    counts.addLiterals(literals, at);
    counts.addSequence(at - literals, length, at - match === lastDistance ? 0 : at - match);
    lastDistance = at - match;
    literals = at + length;
    remember(at + 2);
    remember(literals - 2);
    at = literals - 1;
  }
  counts.addLiterals(literals, end);
  release(tables);
}

function remember(at: usize): void {
  store<usize>(slotOf(at, longBytes), at);
  store<usize>(slotOf(at, shortBytes), at);
}

/** Notes the string's address, and gives its last one before that, or 0. */
function swapSeen(at: usize, length: usize): usize {
  const slot = slotOf(at, length);
  const seen = load<usize>(slot);
  store<usize>(slot, at);
  return seen !== 0 && seen < at && commonPrefix(at, seen, length) === length ? seen : 0;
}

function slotOf(at: usize, length: usize): usize {
  const hash = ((load<u64>(at) << u64(64 - 8 * length)) * 0x9e3779b97f4a7c15) >> (64 - hashBits);
  return tables + (length === longBytes ? 0 : tableBytes) + 4 * usize(hash);
}
