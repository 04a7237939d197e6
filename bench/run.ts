/** `bun run bench`: runs each workload against each contender in turn, prints tables and writes every sample as JSON. */
import { cpus } from "node:os";
import { messageOf } from "../src/model/errors.ts";
import { readOptions } from "./options.ts";
import { cassandraVersion } from "./peers/cassandra.ts";
import { cassandra, messina } from "./peers/contenders.ts";
import { markdownOf, type Result } from "./report.ts";
import { backgroundWork } from "./workloads/background.ts";
import { threeNodes } from "./workloads/cluster.ts";
import { compression } from "./workloads/compression.ts";
import { manyRows } from "./workloads/many-rows.ts";
import { largePartition, queue } from "./workloads/partitions.ts";
import { periodicPoints, syncedWrites } from "./workloads/point.ts";
import { recovery } from "./workloads/recovery.ts";
import { schemaChanges } from "./workloads/schema.ts";
import { startUp } from "./workloads/start-up.ts";

const workloads = [
  periodicPoints,
  syncedWrites,
  startUp,
  schemaChanges,
  recovery,
  manyRows,
  largePartition,
  queue,
  backgroundWork,
  threeNodes,
  compression,
];

const { only, scale, withCassandra, output } = readOptions(workloads.map(({ name }) => name));

// Exiting runs the hooks that stop the servers.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

const setting = {
  processor: cpus()[0]?.model,
  cores: cpus().length,
  bun: Bun.version,
  cassandra: withCassandra ? cassandraVersion : undefined,
  scale,
};
console.log(`${setting.cores} cores of ${setting.processor}, Bun ${setting.bun}. Medians, with ranges in brackets.\n`);
if (scale < 1) console.log(`At ${scale} of full scale: the servers are not fully warm, so do not quote this run.\n`);

const results: Result[] = [];
for (const { name, title, measure } of workloads.filter(({ name }) => only.includes(name))) {
  const result: Result = { name, title, figures: {} };
  for (const contender of withCassandra ? [messina, cassandra] : [messina]) {
    try {
      result.figures[contender.name] = await measure(contender, scale);
    } catch (error) {
      console.error(`${name} failed on ${contender.name}: ${messageOf(error)}\n`);
      process.exitCode = 1;
    }
  }
  results.push(result);
  console.log(markdownOf(result));
  await Bun.write(output, `${JSON.stringify({ date: new Date(), ...setting, results }, null, 2)}\n`);
}
console.log(`Every sample, and CPU time for each operation: ${output}`);
