/**
 * A Bloom filter over tokens, in which all the bits of one token fall in one cache line. It is its lines, followed by
 * the number of probes in one byte. Each index leaf has its own, so it is paged with the index.
 */
import { avalanche } from "../keys/murmur3";
import { Buffer } from "../memory/buffer";

const lineBytes: usize = 64;
const probeStep: u32 = 0x9e3779b9;

/** `tokens` holds 64-bit tokens. */
export function buildFilter(out: Buffer, tokens: Buffer, bitsPerToken: usize): void {
  const lines = ((tokens.length >> 3) * bitsPerToken) / (lineBytes * 8) + 1;
  // ln 2 probes for each bit is the optimum.
  const probes = max<usize>(1, (bitsPerToken * 2) / 3);
  out.clear();
  memory.fill(out.extend(lines * lineBytes), 0, lines * lineBytes);
  out.appendByte(u32(probes));
  for (let at = tokens.start; at < tokens.end; at += 8) {
    const hash = avalanche(load<u64>(at));
    const line = lineOf(out.start, lines, hash);
    for (let probe: usize = 0, bits = u32(hash); probe < probes; probe++, bits *= probeStep) {
      store<u8>(byteOf(line, bits), load<u8>(byteOf(line, bits)) | maskOf(bits));
    }
  }
}

export function filterMayHold(filter: usize, length: usize, token: i64): bool {
  const hash = avalanche(token);
  const line = lineOf(filter, length / lineBytes, hash);
  for (let probes = load<u8>(filter + length - 1), bits = u32(hash); probes > 0; probes--, bits *= probeStep) {
    if ((load<u8>(byteOf(line, bits)) & maskOf(bits)) === 0) return false;
  }
  return true;
}

function lineOf(filter: usize, lines: usize, hash: u64): usize {
  return filter + lineBytes * usize(((hash >> 32) * lines) >> 32);
}

function byteOf(line: usize, bits: u32): usize {
  return line + (bits >> 26);
}

function maskOf(bits: u32): u32 {
  return 1 << ((bits >> 23) & 7);
}
