/** The engine's LZ4 against the library that compresses frames. */
import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Lz4 } from "../../src/frontends/native/compression/lz4.ts";
import { Engine } from "../../src/storage/engine/engine.ts";
import { engineModule } from "../support/storage/engine.ts";

const { wasm, heap } = new Engine(engineModule, 1 << 20);
const library = new Lz4();
const source = wasm.allocate(1 << 20);
const target = wasm.allocate(1 << 20);

const repeated = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.integer({ min: 1, max: 2000 }));
const piece = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 600, size: "max" }),
  repeated.map(([unit, length]) => Buffer.alloc(length, unit)),
);
const input = fc.array(piece, { minLength: 1, maxLength: 12 }).map((pieces) => Buffer.concat(pieces));

function compress(plain) {
  heap.bytes.set(plain, source);
  const length = wasm.lz4Compress(source, plain.length, target);
  expect(length).toBeLessThanOrEqual(wasm.lz4Bound(plain.length));
  return Buffer.from(heap.bytes.subarray(target, target + length));
}

function decompress(block, length) {
  heap.bytes.set(block, source);
  return wasm.lz4Decompress(source, block.length, target, length)
    ? Buffer.from(heap.bytes.subarray(target, target + length))
    : undefined;
}

test("each reads what the other wrote", () => {
  const roundTrips = (plain) => {
    expect(Buffer.from(library.decompressBlock(compress(plain), plain.length))).toEqual(plain);
    expect(decompress(library.compressBlock(plain), plain.length)).toEqual(plain);
  };
  return fc.assert(fc.property(input, roundTrips), { seed: 1, numRuns: 300 });
});

test("repeats shrink", () => {
  expect(compress(Buffer.alloc(4096, "a row of text ")).length).toBeLessThan(64);
});

test("a cut or garbled block never writes past its target and the slack", () => {
  const staysInside = (plain, place, byte) => {
    const block = compress(plain);
    expect(decompress(block.subarray(0, place % block.length), plain.length)).toBeUndefined();
    const fence = heap.bytes.subarray(target + plain.length + 16, target + plain.length + 4096).fill(0xaa);
    block[place % block.length] = byte;
    decompress(block, plain.length);
    expect(fence.every((value) => value === 0xaa)).toBe(true);
  };
  return fc.assert(fc.property(input, fc.nat(), fc.nat(255), staysInside), { seed: 2, numRuns: 300 });
});
