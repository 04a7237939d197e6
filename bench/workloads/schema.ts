/** CREATE TABLE, TRUNCATE and DROP TABLE as a client sees them. The table holds a row when it is emptied or dropped. */
import { Connection } from "../load/connection.ts";
import { createKeyspace, createTable } from "../load/data-set.ts";
import { type Figure, scaled, type Workload } from "../workload.ts";

const manyTables = 1000;

export const schemaChanges: Workload = {
  name: "schema",
  title: "Schema changes, with two shards",
  async measure(contender, scale) {
    await using server = await contender.start({ sync: "batch", shards: 2, memoryMegabytes: 4096 });
    using connection = await Connection.open(server);
    await connection.query(createKeyspace("bench"));
    const rounds = Math.ceil(20 * Math.sqrt(scale));
    const withFew = await timeRounds(connection, rounds, "few tables");
    // Cassandra would take several minutes to create them.
    if (contender.name === "Cassandra") return withFew;
    const count = scaled(manyTables, Math.min(1, 10 * scale));
    for (let table = 0; table < count; table++) await connection.query(createTable(`bench.other${table}`));
    return [...withFew, ...(await timeRounds(connection, rounds, `${count.toLocaleString("en")} tables`))];
  },
};

async function timeRounds(connection: Connection, rounds: number, company: string): Promise<Figure[]> {
  const insert = "INSERT INTO bench.subject (key, c0) VALUES (0x00, 0x00)";
  const timed = (label: string, statement: string) => ({ label, statement, samples: [] as number[] });
  const create = timed("CREATE TABLE", createTable("bench.subject"));
  const steps = [create, timed("TRUNCATE", "TRUNCATE bench.subject"), timed("DROP TABLE", "DROP TABLE bench.subject")];
  for (let round = 0; round < rounds; round++) {
    for (const step of steps) {
      if (step !== create) await connection.query(insert);
      const beganMs = performance.now();
      await connection.query(step.statement);
      step.samples.push(performance.now() - beganMs);
    }
  }
  return steps.map(({ label, samples }) => ({ label: `${label}, ${company}`, unit: "ms", samples }));
}
