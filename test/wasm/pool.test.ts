import { expect, test } from "bun:test";
import { Engine } from "../../src/storage/engine/engine.ts";
import { SeededRandom } from "../support/simulated-env/seeded-random.ts";
import { engineModule } from "../support/storage/engine.ts";

test("allocations never overlap, and freed memory joins up again", () => {
  const { wasm } = new Engine(engineModule, 1 << 20);
  const random = new SeededRandom(1);
  const lowestRun = wasm.allocate(64 << 20);
  wasm.release(lowestRun);
  const held = [];
  for (let step = 0; step < 5000; step++) {
    if (held.length > 200) wasm.release(held.splice(random.between(0, held.length - 1), 1)[0].start);
    const size = random.between(1, 2 ** random.between(4, 21));
    const start = wasm.allocate(size);
    expect(held.find((other) => other.start < start + size && start < other.end)).toBeUndefined();
    held.push({ start, end: start + size });
  }
  for (const { start } of held) wasm.release(start);
  expect(wasm.allocate(64 << 20)).toBe(lowestRun);
});

test("running out of memory is a retryable error that leaves the pool usable", () => {
  const { wasm } = new Engine(engineModule, 1 << 20);
  expect(() => wasm.allocate(1 << 30)).toThrow("no memory left");
  expect(wasm.allocate(1 << 20)).toBeGreaterThan(0);
});
