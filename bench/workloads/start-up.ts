/** From launching a new node to its first answer, and its size once it has gone quiet. */
import { Connection } from "../load/connection.ts";
import { residentMegabytes } from "../processes.ts";
import type { Contender, Workload } from "../workload.ts";

const idleMs = 1000;

export const startUp: Workload = {
  name: "start-up",
  title: "Start-up on an empty directory, with two shards",
  async measure(contender, scale) {
    const launches = [];
    const count = contender.name === "Cassandra" ? 1 : Math.ceil(7 * Math.sqrt(scale));
    while (launches.length < count) launches.push(await launch(contender));
    return [
      { label: "Launch to first answered query", unit: "ms", samples: launches.map(({ ms }) => ms) },
      { label: "Idle RSS", unit: "MiB", samples: launches.map(({ megabytes }) => megabytes) },
    ];
  },
};

async function launch(contender: Contender): Promise<{ ms: number; megabytes: number }> {
  const beganMs = performance.now();
  await using server = await contender.start({ sync: "batch", shards: 2, memoryMegabytes: 4096 });
  using connection = await Connection.open(server);
  await connection.query("SELECT release_version FROM system.local");
  const ms = performance.now() - beganMs;
  await Bun.sleep(idleMs);
  return { ms, megabytes: residentMegabytes(server.pid, "now") };
}
