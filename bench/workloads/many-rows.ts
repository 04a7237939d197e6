/** Loads 20 million rows into a small budget, and counts the data blocks that a point read touches. */
import { Connection } from "../load/connection.ts";
import { DataSet } from "../load/data-set.ts";
import { atRandom, generate, inOrder, pipelined } from "../load/generator.ts";
import { operate } from "../load/operator.ts";
import { runtimeFigure } from "../load/pages.ts";
import { MessinaServer } from "../peers/messina.ts";
import { residentMegabytes } from "../processes.ts";
import { scaled, single, type Workload } from "../workload.ts";

const memoryMegabytes = 512;
const valueBytes = 10;

export const manyRows: Workload = {
  name: "many-rows",
  title: "Many rows in little memory; two shards",
  async measure(contender, scale) {
    if (contender.name !== "Messina") return [];
    await using server = await MessinaServer.start({ sync: "periodic", shards: 2, memoryMegabytes });
    using connection = await Connection.open(server);
    const data = new DataSet("bench", valueBytes);
    const rowCount = scaled(20_000_000, scale);
    await data.create(server);
    const loading = await generate(server, { operation: data.write, concurrency: pipelined, items: inOrder(rowCount) });
    const loadingPeak = residentMegabytes(server.pid, "peak");

    // Rows that are still in memtables would touch no block, and flatter the count.
    await operate(server, "flush");
    const blocksRead = () => runtimeFigure(connection, "sstables", "data_blocks_read");
    const blocksBefore = await blocksRead();
    const reads = { operation: data.read, concurrency: pipelined, items: atRandom(rowCount, 1) };
    const reading = await generate(server, { ...reads, durationMs: Math.max(3000, scaled(15_000, scale)) });
    const blocks = (await blocksRead()) - blocksBefore;
    return [
      single("Rows", "count", rowCount),
      single("On disk", "MiB", (await runtimeFigure(connection, "generic", "load")) / 2 ** 20),
      single("Budget (`--memory`)", "MiB", memoryMegabytes),
      single("Peak RSS while loading", "MiB", loadingPeak),
      single("Peak RSS after reading too", "MiB", residentMegabytes(server.pid, "peak")),
      single("Loading", "ops/s", loading.operations / loading.seconds),
      single("Reading at random", "ops/s", reading.operations / reading.seconds),
      single("Data blocks touched by a read", "count", blocks / reading.operations),
    ];
  },
};
