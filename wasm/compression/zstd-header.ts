/** The head of a Zstd dictionary (RFC 8878, section 5): entropy tables, which spare each block from having its own. */
import { Buffer } from "../memory/buffer";
import { tally, writeFseTable, writeHuffmanTable } from "./entropy-tables";

export const maxHeaderBytes: usize = 320;

const magic: u32 = 0xec30a437;
/** Every frame repeats the id, and a small one takes one byte. Files name their dictionary by its hash. */
const dictionaryId: u32 = 1;

/** Enough for a match that reaches from the end of a 128 KiB block to the start of the dictionary. */
const offsetCodes = 18;
const matchCodes = 53;
const runCodes = 36;

/** The extra bits of each code, from the first that has any. */
const matchBits: StaticArray<u8> = [1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const runBits: StaticArray<u8> = [1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];

export const countsBytes: usize = 4 * (256 + offsetCodes + matchCodes + runCodes);

/** Lies over `countsBytes` of memory: how often each literal occurred, and each code of an offset, match and run. */
@unmanaged
export class SymbolCounts {
  @inline private get literals(): usize {
    return changetype<usize>(this);
  }

  @inline private get offsets(): usize {
    return this.literals + 4 * 256;
  }

  @inline private get matches(): usize {
    return this.offsets + 4 * offsetCodes;
  }

  @inline private get runs(): usize {
    return this.matches + 4 * matchCodes;
  }

  addLiterals(start: usize, end: usize): void {
    for (let at = start; at < end; at++) tally(this.literals, load<u8>(at));
  }

  /** A run of literals and the match after it. The distance is 0 if it repeats the last. */
  addSequence(runLength: usize, matchLength: usize, distance: usize): void {
    tally(this.runs, codeOf(runLength, 16, runBits));
    tally(this.matches, codeOf(matchLength - 3, 32, matchBits));
    tally(this.offsets, distance === 0 ? 0 : 31 - clz(distance + 3));
  }

  writeHeader(out: Buffer): void {
    store<u32>(out.extend(4), magic);
    store<u32>(out.extend(4), dictionaryId);
    writeHuffmanTable(out, this.literals);
    writeFseTable(out, this.offsets, offsetCodes, 8);
    writeFseTable(out, this.matches, matchCodes, 9);
    writeFseTable(out, this.runs, runCodes, 9);
    // The recent offsets that a frame starts with, as without a dictionary.
    store<u32>(out.extend(4), 1);
    store<u32>(out.extend(4), 4);
    store<u32>(out.extend(4), 8);
  }
}

/** The first codes stand for one value each, and the others for as many as their extra bits can tell apart. */
function codeOf(value: usize, plainCodes: usize, extraBits: StaticArray<u8>): usize {
  if (value < plainCodes) return value;
  let index = 0;
  for (value -= plainCodes; value >> extraBits[index] !== 0; index++) value -= usize(1) << extraBits[index];
  return plainCodes + index;
}
