/** The dictionary codecs and the trainer, against decoders that are not ours. */
import { expect, test } from "bun:test";
import { zstdCompressSync, zstdDecompressSync } from "node:zlib";
import * as fc from "fast-check";
import { Chance } from "../../../bench/rows/chance.ts";
import { jsonEvents } from "../../../bench/rows/row-kinds.ts";
import { Lz4 } from "../../../src/frontends/native/compression/lz4.ts";
import { Lz4Compressor } from "../../../src/storage/compression/lz4.ts";
import { dictionaryBytes, trainDictionary } from "../../../src/storage/compression/trainer.ts";
import { Zstd } from "../../../src/storage/compression/zstd.ts";
import { Engine } from "../../../src/storage/engine/engine.ts";
import { SeededRandom } from "../../support/simulated-env/seeded-random.ts";
import { trainAtOnce } from "../../support/storage/dictionaries.ts";
import { engineModule } from "../../support/storage/engine.ts";
import { range } from "../../support/storage/numbered-rows.ts";

const runs = Number(process.env.CODEC_RUNS ?? 1);
const engine = new Engine(engineModule, 1 << 20);
const { wasm, heap } = engine;
const zstd = new Zstd();
const [input, output] = [wasm.allocate(1 << 20), wasm.allocate(1 << 20)];

function compressed(compressor, plain) {
  const target = new Uint8Array(2 * plain.length + 64);
  return Buffer.from(target.subarray(0, compressor.compress(plain, target)));
}

function decompressed(compressor, block, length) {
  heap.bytes.set(block, input);
  const target = heap.view(output, length);
  return compressor.decompress(heap.view(input, block.length), target) ? Buffer.from(target) : undefined;
}

function noise(seed, length) {
  const bytes = Buffer.alloc(length);
  new SeededRandom(seed).fill(bytes);
  return bytes;
}

/** The library takes no dictionary, so it gets one block in which the dictionary comes first, as literals. */
function afterLiterals(dictionary, block) {
  let [count, at] = [block[0] >> 4, 1];
  for (let more = count === 15; more; more = block[at++] === 255) count += block[at];
  const rest = count + dictionary.length - 15;
  const head = [0xf0 | (block[0] & 15), ...Array(Math.floor(rest / 255)).fill(255), rest % 255];
  return Buffer.concat([Buffer.from(head), dictionary, block.subarray(at)]);
}

/** Pieces of the dictionary, its very end among them, between other bytes. */
const lz4Case = fc
  .tuple(
    fc.constantFrom(16, 300, 32_768, 70_000),
    fc.array(fc.tuple(fc.nat(), fc.nat(400), fc.constantFrom(0, 0, 3, 50, 50, 40_000)), { minLength: 1, maxLength: 8 }),
  )
  .map(([length, pieces]) => {
    const dictionary = noise(length, length);
    const parts = pieces.flatMap(([start, taken, other]) => [
      start % 3 ? dictionary.subarray(start % length).subarray(0, taken) : dictionary.subarray(-1 - taken),
      Buffer.alloc(other, noise(start, 23)),
    ]);
    return { dictionary, plain: Buffer.concat([...parts, Buffer.of(1)]) };
  });

test("LZ4 with a dictionary writes what the library reads", () => {
  const library = new Lz4();
  const roundTrips = ({ dictionary, plain }) => {
    const lz4 = new Lz4Compressor(engine, dictionary);
    const block = compressed(lz4, plain);
    const whole = library.decompressBlock(afterLiterals(dictionary, block), dictionary.length + plain.length);
    expect(plain.equals(whole.subarray(dictionary.length))).toBe(true);
    expect(decompressed(lz4, block, plain.length)?.equals(plain)).toBe(true);
    lz4.release();
  };
  return fc.assert(fc.property(lz4Case, roundTrips), { seed: 1, numRuns: 200 * runs });
});

test("an LZ4 match may run from the dictionary into the block, but not start before it", () => {
  const lz4 = new Lz4Compressor(engine, Buffer.from("abcd"));
  const block = (distance) => Buffer.of(0x15, 0x78, distance, 0, 0x10, 0x21);
  expect(decompressed(lz4, block(3), 11)?.toString()).toBe("xcdxcdxcdx!");
  expect(decompressed(lz4, block(5), 11)?.toString()).toBe("xabcdxabcd!");
  expect(decompressed(lz4, block(6), 11)).toBeUndefined();
});

test("a garbled LZ4 block never writes past its target and the slack", () => {
  const staysInside = ({ dictionary, plain }, place, byte) => {
    const lz4 = new Lz4Compressor(engine, dictionary);
    const block = compressed(lz4, plain);
    const fence = heap.view(output + plain.length + 16, 1024).fill(0xaa);
    block[place % block.length] = byte;
    decompressed(lz4, block, plain.length);
    expect(fence.every((value) => value === 0xaa)).toBe(true);
    lz4.release();
  };
  return fc.assert(fc.property(lz4Case, fc.nat(), fc.nat(255), staysInside), { seed: 2, numRuns: 200 * runs });
});

test("whatever the bytes' distribution, the runtime's Zstd takes the trained dictionary's tables", () => {
  const isUsable = (seed, alphabet, skew, lengths) => {
    const random = new SeededRandom(seed);
    const letter = () => (seed + Math.floor(alphabet * random.fraction() ** skew)) % 256;
    const samples = lengths.map((length) => Buffer.from([...noise(seed, 40), ...range(0, length).map(letter)]));
    const dictionary = trainAtOnce(engine, samples);
    const loaded = zstd.load(dictionary);
    const plain = samples[0];
    expect(dictionary.length).toBeLessThanOrEqual(dictionaryBytes);
    expect(zstdDecompressSync(compressed(loaded.atLevel(3), plain), { dictionary })).toEqual(plain);
    expect(decompressed(loaded.atLevel(3), zstdCompressSync(plain, { dictionary }), plain.length)).toEqual(plain);
    loaded.release();
  };
  const lengths = fc.array(fc.nat(4000), { minLength: 2, maxLength: 30, size: "max" });
  const shape = [fc.nat(), fc.constantFrom(1, 2, 16, 100, 256), fc.constantFrom(1, 2, 5, 30), lengths];
  return fc.assert(fc.property(...shape, isUsable), { seed: 3, numRuns: 40 * runs });
});

test("a trained dictionary shrinks blocks that it has not seen, and its tables add to that", () => {
  const chance = new Chance(2 ** 30);
  const blocks = range(0, 200).map(() => Buffer.from(String(range(0, 6).map(() => jsonEvents.values(chance, 0)))));
  const dictionary = trainAtOnce(engine, blocks.splice(20));
  const sizeBy = (compressor) => blocks.reduce((sum, block) => sum + compressed(compressor, block).length, 0);
  const zstdSizeBy = (bytes) => sizeBy(zstd.load(bytes).atLevel(3));
  expect(sizeBy(new Lz4Compressor(engine, dictionary))).toBeLessThan(0.7 * sizeBy(new Lz4Compressor(engine)));
  expect(zstdSizeBy(dictionary)).toBeLessThan(0.7 * zstdSizeBy(new Uint8Array(8)));
  // Without its magic, all of it counts as content.
  expect(zstdSizeBy(dictionary)).toBeLessThan(0.98 * zstdSizeBy(dictionary.subarray(1)));
});

test("samples with nothing in common give no dictionary", () => {
  for (const samples of [[], [noise(1, 4096)], [Buffer.of(), Buffer.of(1), Buffer.of(1)]]) {
    expect(trainAtOnce(engine, samples)).toBeUndefined();
  }
});

test("training gives its memory back, also when it is given up", () => {
  const nextFree = () => {
    const address = wasm.allocate(4 << 20);
    wasm.release(address);
    return address;
  };
  const samples = range(0, 200).map(() => Buffer.alloc(4096, "much the same"));
  const before = nextFree();
  trainAtOnce(engine, samples);
  const training = trainDictionary(engine, samples);
  training.next();
  expect(nextFree()).toBeGreaterThan(before);
  training.return(undefined);
  expect(nextFree()).toBe(before);
});

test("Zstd takes a block of any size at any level, and refuses one that is cut", () => {
  const loaded = zstd.load(noise(1, 2000));
  for (const [length, level] of [
    [1, -5],
    [256 << 10, 19],
    [(256 << 10) + 1, 3],
  ]) {
    const plain = Buffer.alloc(length, noise(1, 3000));
    const block = compressed(loaded.atLevel(level), plain);
    expect(decompressed(loaded.atLevel(level), block, length)?.equals(plain)).toBe(true);
  }
  const block = compressed(loaded.atLevel(3), noise(1, 3000));
  expect(decompressed(loaded.atLevel(3), block.subarray(0, -1), 3000)).toBeUndefined();
});
