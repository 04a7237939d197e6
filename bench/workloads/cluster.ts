/** Three nodes on this machine: how soon they form a cluster, and what they serve at QUORUM with three copies. */
import { DataSet } from "../load/data-set.ts";
import { atRandom, generate, inOrder, pipelined } from "../load/generator.ts";
import type { Operation } from "../load/pipeline.ts";
import { MessinaServer } from "../peers/messina.ts";
import { cpuSeconds } from "../processes.ts";
import { type Figure, type Server, scaled, type Workload } from "../workload.ts";

const addresses = ["127.0.8.11", "127.0.8.12", "127.0.8.13"];
const options = { sync: "periodic", shards: 1, memoryMegabytes: 1024 } as const;
const rowCount = 300_000;
const valueBytes = 34;
const rounds = 3;
const roundMs = 4000;

export const threeNodes: Workload = {
  name: "cluster",
  title: "Three nodes of one shard and the load generator on one machine, three copies, log synced periodically",
  async measure(contender, scale) {
    if (contender.name !== "Messina") return [];
    const samples = [];
    while (samples.length < Math.ceil(5 * Math.sqrt(scale))) samples.push(await timeFormation());
    await using cleanUp = new AsyncDisposableStack();
    const servers = await startCluster(cleanUp);
    const data = new DataSet("bench", valueBytes);
    await data.create(servers[0] as Server, { copies: servers.length });
    await onAll(servers, { operation: data.write, items: inOrder(scaled(rowCount, scale)) });
    return [
      { label: "Launch of all three to the last one serving", unit: "ms", samples },
      await throughput(servers, "QUORUM reads", data.read, scale),
      await throughput(servers, "QUORUM writes", data.write, scale),
    ];
  },
};

async function startCluster(cleanUp: AsyncDisposableStack): Promise<Server[]> {
  const start = async (address: string) =>
    cleanUp.use(await MessinaServer.start(options, { address, seeds: addresses }));
  return Promise.all(addresses.map(start));
}

/** A node opens its CQL port only as a member. */
async function timeFormation(): Promise<number> {
  await using cleanUp = new AsyncDisposableStack();
  const beganMs = performance.now();
  await startCluster(cleanUp);
  return performance.now() - beganMs;
}

/** Every node coordinates. Gives the operations and their rate. */
async function onAll(servers: Server[], load: { operation: Operation; items: () => number; durationMs?: number }) {
  const outcomes = await Promise.all(
    servers.map((server) => generate(server, { ...load, concurrency: pipelined, consistency: "quorum" })),
  );
  const operations = outcomes.reduce((sum, outcome) => sum + outcome.operations, 0);
  return { operations, rate: operations / Math.max(...outcomes.map(({ seconds }) => seconds)) };
}

async function throughput(servers: Server[], label: string, operation: Operation, scale: number): Promise<Figure> {
  const load = { operation, items: atRandom(scaled(rowCount, scale), 1), durationMs: roundMs * Math.sqrt(scale) };
  const serverCpu = () => servers.reduce((sum, { pid }) => sum + cpuSeconds(pid), 0);
  await onAll(servers, { ...load, durationMs: load.durationMs / 4 });
  const cpuBefore = serverCpu();
  const outcomes = [];
  while (outcomes.length < rounds) outcomes.push(await onAll(servers, load));
  const operations = outcomes.reduce((sum, outcome) => sum + outcome.operations, 0);
  const details = { serverCpuMicrosPerOperation: ((serverCpu() - cpuBefore) * 1e6) / operations };
  return { label, unit: "ops/s", samples: outcomes.map(({ rate }) => rate), details };
}
