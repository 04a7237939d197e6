/** Partitions that are hard on a database: one larger than memory, and one that is nearly all tombstones. */
import { Connection } from "../load/connection.ts";
import { atRandom, generate, pipelined } from "../load/generator.ts";
import { operate } from "../load/operator.ts";
import { sliceRows, WideTable } from "../load/wide-table.ts";
import { MessinaServer } from "../peers/messina.ts";
import { residentMegabytes } from "../processes.ts";
import { type Figure, scaled, single, type Workload } from "../workload.ts";

const options = { sync: "periodic", shards: 2, memoryMegabytes: 512 } as const;
const valueBytes = 1024;
const [large, small] = [1, 2];
const smallRows = 1000;

export const largePartition: Workload = {
  name: "large-partition",
  title: "One partition larger than memory; two shards",
  async measure(contender, scale) {
    if (contender.name !== "Messina") return [];
    await using server = await MessinaServer.start(options);
    using connection = await Connection.open(server);
    const table = new WideTable(server, connection, valueBytes);
    const rowCount = Math.max(2 * smallRows, scaled(2 ** 30 / valueBytes, scale));
    const half = rowCount >> 1;
    const slices = async (label: string, partition: number, first: number, end: number) => {
      const next = atRandom(end - first - sliceRows, 1);
      const load = { operation: table.slice(partition), concurrency: pipelined, items: () => first + next() };
      const { operations, seconds } = await generate(server, {
        ...load,
        durationMs: Math.max(1000, scaled(4000, scale)),
      });
      return single(`Slices of ${sliceRows} rows, ${label}`, "ops/s", operations / seconds);
    };
    await table.create();
    await table.fill(small, smallRows);
    await table.fill(large, rowCount);
    const figures = [
      single("Partition", "MiB", (rowCount * valueBytes) / 2 ** 20),
      single("Paged forwards", "ms", await table.timePaging(large, [0, rowCount], "ASC")),
      single("Paged backwards", "ms", await table.timePaging(large, [0, rowCount], "DESC")),
      single("Compacted", "ms", await operate(server, "compact")),
      await slices(`of a partition of ${smallRows} rows`, small, 0, smallRows),
      await slices(`of as many rows in the middle of the large one`, large, half, half + smallRows),
      await slices("anywhere in the large one, past the cache", large, 0, rowCount),
    ];
    await connection.query(`DELETE FROM bench.wide WHERE p = ${large} AND c < ${half}`);
    return [
      ...figures,
      single("Paged after deleting half as a range", "ms", await table.timePaging(large, [half, rowCount], "ASC")),
      single("Compacted again", "ms", await operate(server, "compact")),
      single("Paged once more", "ms", await table.timePaging(large, [half, rowCount], "DESC")),
      single("Budget (`--memory`)", "MiB", options.memoryMegabytes),
      single("Peak RSS", "MiB", residentMegabytes(server.pid, "peak")),
    ];
  },
};

const waitingRows = 10;

export const queue: Workload = {
  name: "queue",
  title: "Reading a queue past the range tombstones of all that it has delivered",
  async measure(contender, scale) {
    if (contender.name !== "Messina") return [];
    await using server = await MessinaServer.start(options);
    using connection = await Connection.open(server);
    const table = new WideTable(server, connection, 32);
    const counts = [25_000, 50_000, 100_000].map((count) => scaled(count, scale));
    const figures: Figure[] = [];
    const measureAll = async (place: string) => {
      for (const count of counts) {
        const samples = [];
        while (samples.length < 7) samples.push(await table.timePaging(count, [count, count + waitingRows], "ASC"));
        figures.push({ label: `${count.toLocaleString("en")} tombstones ${place}`, unit: "ms", samples });
      }
    };
    await table.create();
    for (const count of counts) await table.fill(count, count + waitingRows);
    await operate(server, "flush");
    for (const count of counts) await table.consume(count, count);
    await measureAll("in memory, over rows on disk");
    await operate(server, "flush");
    await measureAll("on disk");
    return figures;
  },
};
