/**
 * Point writes and reads on one server core. A server is warmed with two million operations on all cores and only
 * then pinned: a JVM that starts on one core never reaches its best speed.
 */
import { Connection } from "../load/connection.ts";
import { DataSet } from "../load/data-set.ts";
import { atRandom, type Concurrency, generate, inOrder, pipelined, unpipelined } from "../load/generator.ts";
import type { Operation } from "../load/pipeline.ts";
import { cpuSeconds, pinApart } from "../processes.ts";
import { type Figure, type Server, scaled, type Workload } from "../workload.ts";

const rowCount = 1_000_000;
const valueBytes = 34;
const oneCore = { shards: 1, memoryMegabytes: 4096 };
const rounds = 3;
const roundMs = 4000;

export const periodicPoints: Workload = {
  name: "point",
  title: "One core, 1M rows of 180 bytes, log synced periodically",
  async measure(contender, scale) {
    await using server = await contender.start({ ...oneCore, sync: "periodic" });
    const data = new DataSet("bench", valueBytes);
    await data.create(server);
    await sweep(server, data.write, scale);
    await sweep(server, data.read, scale);
    using _pinned = pinApart(server.pid);
    return [
      await throughput(server, "Reads", data.read, pipelined, scale),
      await throughput(server, "Reads", data.read, unpipelined, scale),
      await throughput(server, "Writes", data.write, pipelined, scale),
      await throughput(server, "Writes", data.write, unpipelined, scale),
    ];
  },
};

export const syncedWrites: Workload = {
  name: "synced",
  title: "One core, log synced before each acknowledgement",
  async measure(contender, scale) {
    await using server = await contender.start({ ...oneCore, sync: "batch" });
    // Two million synced writes would take Cassandra ten minutes, so most of the warm-up bypasses the log.
    const unlogged = new DataSet("warm", valueBytes);
    await unlogged.create(server, { durable: false });
    await sweep(server, unlogged.write, scale);
    await sweep(server, unlogged.write, scale);
    // Neither server should be flushing the warm-up's rows while it is measured.
    using connection = await Connection.open(server);
    await connection.query("DROP KEYSPACE warm");
    const data = new DataSet("bench", valueBytes);
    await data.create(server);
    await sweep(server, data.write, scale / 20);
    using _pinned = pinApart(server.pid);
    return [await throughput(server, "Writes", data.write, pipelined, scale)];
  },
};

async function sweep(server: Server, operation: Operation, scale: number): Promise<void> {
  await generate(server, { operation, concurrency: pipelined, items: inOrder(scaled(rowCount, scale)) });
}

async function throughput(
  server: Server,
  what: string,
  operation: Operation,
  concurrency: Concurrency,
  scale: number,
): Promise<Figure> {
  const items = atRandom(scaled(rowCount, scale), concurrency.connections);
  const load = { operation, concurrency, items, durationMs: roundMs * Math.sqrt(scale) };
  // Unmeasured, so that code which only this kind of load reaches is compiled.
  await generate(server, { ...load, durationMs: load.durationMs / 4 });
  const [serverCpu, generatorCpu] = [cpuSeconds(server.pid), cpuSeconds(process.pid)];
  const outcomes = [];
  while (outcomes.length < rounds) outcomes.push(await generate(server, load));
  const operations = outcomes.reduce((sum, outcome) => sum + outcome.operations, 0);
  return {
    label: `${what}, ${concurrency.connections} connections x ${concurrency.depth}`,
    unit: "ops/s",
    samples: outcomes.map((outcome) => outcome.operations / outcome.seconds),
    details: {
      serverCpuMicrosPerOperation: ((cpuSeconds(server.pid) - serverCpu) * 1e6) / operations,
      generatorCpuMicrosPerOperation: ((cpuSeconds(process.pid) - generatorCpu) * 1e6) / operations,
      retries: outcomes.reduce((sum, outcome) => sum + outcome.retries, 0),
    },
  };
}
