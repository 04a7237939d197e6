/**
 * How long flush, compaction and training hold a shard: by the node's own clock around each turn of background work,
 * and as the slowest answer to a client that keeps asking, which also sees garbage collection and the scheduler.
 */
import { Connection } from "../load/connection.ts";
import { DataSet } from "../load/data-set.ts";
import { generate, inOrder, pipelined } from "../load/generator.ts";
import { operate } from "../load/operator.ts";
import { runtimeFigure } from "../load/pages.ts";
import { MessinaServer } from "../peers/messina.ts";
import { type Figure, scaled, single, type Workload } from "../workload.ts";

export const backgroundWork: Workload = {
  name: "background",
  title: "The longest that background work holds a shard; one shard",
  async measure(contender, scale) {
    if (contender.name !== "Messina") return [];
    await using server = await MessinaServer.start({ sync: "periodic", shards: 1, memoryMegabytes: 1024 });
    using connection = await Connection.open(server);
    const data = new DataSet("bench", 40);
    await data.create(server);
    await generate(server, { operation: data.write, concurrency: pipelined, items: inOrder(scaled(2_000_000, scale)) });
    const during = async (label: string, route: string): Promise<Figure[]> => [
      single(`${label}: slowest answer`, "ms", await slowestAnswer(connection, operate(server, route))),
      single(`${label}: longest turn so far`, "ms", await runtimeFigure(connection, "background", "longest_turn_ms")),
    ];
    // The first request loads the REST API's code.
    await operate(server, "keyspace_flush/system");
    const figures = [...(await during("Flush", "flush")), ...(await during("Compaction", "compact"))];
    await connection.query(
      "ALTER TABLE bench.data WITH compression = {'sstable_compression': 'ZstdWithDictsCompressor'}",
    );
    figures.push(...(await during("Training", "retrain_dict?keyspace=bench&cf=data")));
    return [...figures, ...(await during("Compaction with Zstd and a dictionary", "compact"))];
  },
};

async function slowestAnswer(connection: Connection, work: Promise<unknown>): Promise<number> {
  let slowestMs = 0;
  let isDone = false;
  const ask = async () => {
    while (!isDone) {
      const beganMs = performance.now();
      await connection.query("SELECT key FROM bench.data WHERE key = 0x00");
      slowestMs = Math.max(slowestMs, performance.now() - beganMs);
    }
  };
  const finish = () => {
    isDone = true;
  };
  await Promise.all([ask(), work.finally(finish)]);
  return slowestMs;
}
