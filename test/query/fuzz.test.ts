import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { CqlError } from "../support/raw-client.ts";
import { SimulatedNode } from "../support/simulated-node.ts";
import { damagedStatement, sampleSchema, sampleStatements } from "./syntax/samples.ts";

const clientMistakes = [
  "SyntaxError",
  "Invalid",
  "ConfigurationError",
  "AlreadyExists",
  "Unauthorized",
  "FunctionFailure",
];

test("a damaged statement succeeds or is refused as the client's mistake", async () => {
  const node = await SimulatedNode.start();
  const unexpected = [];
  let successes = 0;
  const attempt = (text) =>
    node.query(text).then(
      () => successes++,
      (error) => {
        if (!(error instanceof CqlError && clientMistakes.includes(error.name))) unexpected.push(`${text}: ${error}`);
      },
    );

  const numRuns = Number(process.env.FUZZ_RUNS ?? 5000);
  for (const [index, text] of (await fc.sample(damagedStatement, { seed: 1, numRuns })).entries()) {
    // The damaged statements drop and truncate, and the rest must still find tables with rows in them.
    if (index % 500 === 0) {
      await node.query("DROP KEYSPACE IF EXISTS ks");
      for (const sample of sampleSchema) await node.query(sample);
      for (const sample of sampleStatements.filter((one) => one.startsWith("INSERT"))) await node.query(sample);
    }
    await attempt(text);
  }
  await node.stop();

  expect(unexpected).toEqual([]);
  expect(successes).toBeGreaterThan(numRuns / 10);
}, 600_000);
