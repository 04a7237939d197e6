import { expect, test } from "bun:test";
import { ShardThreads } from "../../../src/platform/bun/shard-threads.ts";

const entry = new URL("./echo-shard.ts", import.meta.url);

test("links join every pair of shards, keep order, and hold what is posted early", async () => {
  const failures = [];
  const threads = new ShardThreads(entry, 3, (shard) => failures.push(shard));
  threads.links.get(1).post(Uint8Array.of(10));
  threads.assign("echo");
  threads.links.get(1).post(Uint8Array.of(20));
  const received = [];
  await new Promise((resolve) => threads.links.get(2).receive((bytes) => received.push([...bytes]) === 2 && resolve()));
  await threads.stop();
  expect(received).toEqual([
    [10, 1, 2],
    [20, 1, 2],
  ]);
  expect(failures).toEqual([]);
});

test("a shard that throws is reported", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const threads = new ShardThreads(entry, 2, (shard, reason) => resolve(`${shard}: ${reason}`));
  threads.assign("throw");
  expect(await promise).toMatch(/^1: .*this shard is broken/s);
  await threads.stop();
});
