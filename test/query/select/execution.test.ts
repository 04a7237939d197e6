/** Where and when the work of a SELECT is done. */
import { afterAll, beforeAll, expect, spyOn, test } from "bun:test";
import { encodeInt } from "../../../src/model/types/scalars.ts";
import type { SimulatedNode } from "../../support/simulated-node.ts";
import { pagesOf, startNode, upTo, writeAll } from "./int-tables.ts";

let node: SimulatedNode;

beforeAll(async () => {
  node = await startNode();
  await node.query("CREATE TABLE t (k int, c int, v int, PRIMARY KEY (k, c))");
  await writeAll(
    node,
    upTo(100).map((k) => `INSERT INTO t (k, c, v) VALUES (${k}, 1, ${k})`),
  );
});
afterAll(() => node.stop());

test.each(["k = ? AND c = 1", "k = ? AND c > 0 LIMIT 5", "k = ?"])(
  "%s is answered at once by its shard",
  async (where) => {
    const prepared = await node.run(node.shards[0].parts.processor.prepare(`SELECT v FROM t WHERE ${where}`, "ks"));
    const answeredAtOnce = node.shards.filter(({ parts: { processor } }) => {
      const values = { bytes: encodeInt(7), spans: [0, 4], names: undefined };
      let rowCount = 0;
      const reply = { succeed: (result) => (rowCount = result.rowCount), fail() {} };
      processor.execute(processor.find(prepared.id, 0, 16), { values, consistency: "ONE", pageSize: 100 }, reply);
      return rowCount === 1;
    });
    expect(answeredAtOnce).toHaveLength(1);
  },
);

test("every shard reads its own share of an aggregate", async () => {
  const reads = node.shards.map(({ parts }) => spyOn(parts.context.coordinator, "read"));
  expect(await pagesOf(node, "SELECT count(*), sum(v), min(v), max(v), avg(v) FROM t")).toEqual([
    [[100, 4950, 0, 99, 49]],
  ]);
  expect(reads.map((read) => read.mock.calls.length > 0)).toEqual([true, true]);
  for (const read of reads) read.mockRestore();
});

test("aggregates over two halves of the ring add up to the whole", async () => {
  const count = async (relation: string) =>
    (await pagesOf(node, `SELECT count(*) FROM t WHERE token(k) ${relation}`))[0][0][0];
  const below = (await pagesOf(node, "SELECT k FROM t")).flat().findIndex(([k]) => k === 7);
  expect([await count("< token(7)"), await count(">= token(7)")]).toEqual([below, 100 - below]);
});
