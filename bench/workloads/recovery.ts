/** Loads ten times more data than memory, kills the node in mid-flight, and reads back every acknowledged row. */
import { ConnectionClosed } from "../load/connection.ts";
import { DataSet } from "../load/data-set.ts";
import { generate, inOrder, pipelined } from "../load/generator.ts";
import { MessinaServer } from "../peers/messina.ts";
import { residentMegabytes } from "../processes.ts";
import { type Figure, scaled, type Workload } from "../workload.ts";

const memoryMegabytes = 256;
const valueBytes = 200;
/** More than can be acknowledged between the decision to kill and the end of the process. */
const spareRows = 100_000;

export const recovery: Workload = {
  name: "recovery",
  title: "More data than memory, `kill -9` under load, and every acknowledged row read back; two shards, synced log",
  async measure(contender, scale) {
    if (contender.name !== "Messina") return [];
    await using server = await MessinaServer.start({ sync: "batch", shards: 2, memoryMegabytes });
    const data = new DataSet("bench", valueBytes);
    await data.create(server);
    const load = await loadAndKill(server, data, scaled((10 * memoryMegabytes * 2 ** 20) / data.rowBytes, scale));

    const beganMs = performance.now();
    await server.launch();
    const restartMs = performance.now() - beganMs;
    const next = inOrder(load.acknowledged.length);
    const items = () => load.acknowledged[next()] ?? -1;
    const reading = await generate(server, { operation: data.read, concurrency: pipelined, items });

    const figure = (label: string, unit: Figure["unit"], value: number) => ({ label, unit, samples: [value] });
    return [
      figure("Rows acknowledged", "count", load.acknowledged.length),
      figure("Rows read back intact", "count", reading.operations),
      figure("Data, which does not compress", "MiB", (load.acknowledged.length * data.rowBytes) / 2 ** 20),
      figure("Budget (`--memory`)", "MiB", memoryMegabytes),
      figure("Peak RSS while loading", "MiB", load.peakMegabytes),
      figure("Peak RSS while recovering and reading", "MiB", residentMegabytes(server.pid, "peak")),
      figure("Loading", "ops/s", load.rate),
      figure("Restart", "ms", restartMs),
      figure("Reading", "ops/s", reading.operations / reading.seconds),
    ];
  },
};

async function loadAndKill(server: MessinaServer, data: DataSet, rowCount: number) {
  const acknowledged = new Int32Array(rowCount + spareRows);
  const beganMs = performance.now();
  let count = 0;
  let atKill: { peakMegabytes: number; rate: number; exited: Promise<void> } | undefined;
  const onSuccess = (row: number) => {
    acknowledged[count++] = row;
    if (count !== rowCount) return;
    const rate = (1000 * count) / (performance.now() - beganMs);
    atKill = { peakMegabytes: residentMegabytes(server.pid, "peak"), rate, exited: server.kill() };
  };
  const items = inOrder(acknowledged.length);
  await generate(server, { operation: data.write, concurrency: pipelined, items, onSuccess }).catch((error) => {
    if (!atKill || !(error instanceof ConnectionClosed)) throw error;
  });
  if (!atKill) throw new Error("The load ended before the node was killed");
  await atKill.exited;
  return { ...atKill, acknowledged: acknowledged.subarray(0, count) };
}
