/**
 * The head of a Zstd dictionary (RFC 8878, section 5): entropy tables, which spare every block from carrying its own.
 * Their counts come from LZ4's sequences, which cut a block into literals and matches much as Zstd's fast levels do.
 */
import { Buffer } from "../memory/buffer";
import { Reader } from "../memory/varint";
import { tally, writeFseTable, writeHuffmanTable } from "./entropy-tables";
import { minMatch } from "./lz4";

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

const reader = new Reader();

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

  addLz4Block(block: usize, length: usize): void {
    let lastDistance: usize = 0;
    reader.at = block;
    while (true) {
      const token: usize = load<u8>(reader.skip(1));
      const run = readLength(token >> 4);
      for (let left = run; left > 0; left--) tally(this.literals, load<u8>(reader.skip(1)));
      if (reader.at === block + length) return;
      const distance: usize = load<u16>(reader.skip(2));
      tally(this.offsets, distance === lastDistance ? 0 : 31 - clz(distance + 3));
      tally(this.matches, codeOf(readLength(token & 15) + minMatch - 3, 32, matchBits));
      tally(this.runs, codeOf(run, 16, runBits));
      lastDistance = distance;
    }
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

function readLength(length: usize): usize {
  for (let more = length === 15; more; more = load<u8>(reader.skip(1)) === 255) length += load<u8>(reader.at);
  return length;
}

/** The first codes stand for one value each, and the others for as many as their extra bits can tell apart. */
function codeOf(value: usize, plainCodes: usize, extraBits: StaticArray<u8>): usize {
  if (value < plainCodes) return value;
  let index = 0;
  for (value -= plainCodes; value >> extraBits[index] !== 0; index++) value -= usize(1) << extraBits[index];
  return plainCodes + index;
}
