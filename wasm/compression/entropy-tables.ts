/** Writes the descriptions of Zstd's Huffman and FSE tables (RFC 8878, section 4) that suit the given counts. */
import { Buffer } from "../memory/buffer";

const literalCount = 256;
const maxCodeBits = 11;
/** The literals' weights are themselves coded with FSE, in a table of this accuracy. */
const weightLog = 6;
const weightStates = 1 << weightLog;
const weightCount = maxCodeBits + 1;

/** By symbol, its part of the table that was last shared out. */
const shares = new StaticArray<u32>(literalCount);
const weights = new StaticArray<u8>(literalCount);
const weightCounts = memory.data(4 * weightCount);
/** The decoder's table for the weights: by state, its symbol and its number among that symbol's states. */
const stateSymbols = new StaticArray<u8>(weightStates);
const stateNumbers = new StaticArray<u8>(weightStates);

let pendingBits: u32 = 0;
let pendingBitCount: u32 = 0;

/** `counts` holds a `u32` for each symbol. */
export function writeFseTable(out: Buffer, counts: usize, symbolCount: i32, log: i32): void {
  shareOut(counts, symbolCount, 1 << log, false);
  writeBits(out, log - 5, 4);
  let remaining: u32 = (1 << log) + 1;
  for (let symbol = 0; symbol < symbolCount; symbol++) {
    // The values that cannot occur any more let as many small ones do with a bit less.
    const bits = 32 - clz(remaining);
    const spare = (u32(1) << bits) - 1 - remaining;
    const value = shares[symbol] + 1;
    if (value < spare) writeBits(out, value, bits - 1);
    else writeBits(out, value >> (bits - 1) ? value + spare : value, bits);
    remaining -= shares[symbol];
  }
  endBits(out);
}

export function writeHuffmanTable(out: Buffer, counts: usize): void {
  shareOut(counts, literalCount, 1 << maxCodeBits, true);
  let least = u32.MAX_VALUE;
  for (let literal = 0; literal < literalCount; literal++) least = min(least, shares[literal]);
  memory.fill(weightCounts, 0, 4 * weightCount);
  for (let literal = 0; literal < literalCount; literal++) {
    weights[literal] = u8(1 + ctz(shares[literal] / least));
    tally(weightCounts, weights[literal]);
  }
  const sizeAt = out.length;
  out.appendByte(0);
  writeFseTable(out, weightCounts, weightCount, weightLog);
  spreadWeightStates();
  writeWeights(out);
  store<u8>(out.start + sizeAt, out.length - sizeAt - 1);
}

export function tally(counts: usize, symbol: usize): void {
  store<u32>(counts + 4 * symbol, load<u32>(counts + 4 * symbol) + 1);
}

/**
 * Gives every symbol one share, since Zstd only trusts a table that can code anything, and each further one to the
 * symbol that it saves the most bits. A Huffman code's share can only double.
 */
function shareOut(counts: usize, symbolCount: i32, total: u32, byDoubling: bool): void {
  shares.fill(1);
  for (let left = total - symbolCount; left > 0; ) {
    let best = 0;
    let bestGain: f32 = -1;
    for (let symbol = 0; symbol < symbolCount; symbol++) {
      const share = shares[symbol];
      const gain = (f32(load<u32>(counts + 4 * symbol)) + 1) / (f32(share) + (byDoubling ? 0 : 0.5));
      if (gain <= bestGain || (byDoubling && share > left)) continue;
      best = symbol;
      bestGain = gain;
    }
    const added = byDoubling ? shares[best] : 1;
    shares[best] += added;
    left -= added;
  }
}

function spreadWeightStates(): void {
  const stride = (weightStates >> 1) + (weightStates >> 3) + 3;
  let state = 0;
  for (let weight = 0; weight < weightCount; weight++) {
    for (let left = shares[weight]; left > 0; left--, state = (state + stride) % weightStates) {
      stateSymbols[state] = u8(weight);
    }
  }
  for (state = 0; state < weightStates; state++) stateNumbers[state] = u8(shares[stateSymbols[state]]++);
}

/** Two decoders take turns and read backwards, so the weights go in from the last. That of literal 255 is implied. */
function writeWeights(out: Buffer): void {
  let own = stateSymbols.indexOf(weights[literalCount - 2]);
  let other = stateSymbols.indexOf(weights[literalCount - 3]);
  for (let literal = literalCount - 4; literal >= 0; literal--) {
    const earlier = writeTransition(out, weights[literal], own);
    own = other;
    other = earlier;
  }
  writeBits(out, own, weightLog);
  writeBits(out, other, weightLog);
  writeBits(out, 1, 1);
  endBits(out);
}

/** Finds the one state of the symbol from which a decoder can get to `next`, and writes the bits that lead there. */
function writeTransition(out: Buffer, symbol: u8, next: i32): i32 {
  for (let state = 0; ; state++) {
    const number: i32 = stateNumbers[state];
    const bits = clz(number) - clz(weightStates);
    if (stateSymbols[state] !== symbol || (weightStates + next) >> bits !== number) continue;
    writeBits(out, next & ((1 << bits) - 1), bits);
    return state;
  }
}

function writeBits(out: Buffer, value: u32, count: u32): void {
  pendingBits |= value << pendingBitCount;
  for (pendingBitCount += count; pendingBitCount >= 8; pendingBitCount -= 8, pendingBits >>= 8) {
    out.appendByte(pendingBits);
  }
}

function endBits(out: Buffer): void {
  writeBits(out, 0, -pendingBitCount & 7);
}
