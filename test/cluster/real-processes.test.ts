import { expect, test } from "bun:test";
import { Client, types } from "cassandra-driver";
import { startTimeoutMs } from "../support/node-process.ts";
import { startProcesses } from "../support/process-cluster.ts";

const quorum = { prepare: true, consistency: types.consistencies.quorum, isIdempotent: true };
const writerCount = 8;
const writesPerPhase = 100;

async function until(holds) {
  while (!holds()) await Bun.sleep(10);
}

test(
  "a driver's QUORUM load loses no write while each node in turn is killed and restarted",
  async () => {
    await using cleanUp = new AsyncDisposableStack();
    const nodes = await startProcesses(3, cleanUp);
    const client = new Client(nodes[0].driverOptions);
    cleanUp.defer(() => client.shutdown());
    await client.execute(
      "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 3}",
    );
    await client.execute("CREATE TABLE ks.ledger (id int PRIMARY KEY)");
    const hostsUp = () => client.hosts.values().filter((host) => host.isUp()).length;
    await until(() => hostsUp() === 3);

    const acknowledged = [];
    let lastId = 0;
    let writing = true;
    const write = async () => {
      while (writing) {
        const id = ++lastId;
        const insertion = client.execute("INSERT INTO ks.ledger (id) VALUES (?)", [id], quorum);
        await insertion.then(() => acknowledged.push(id)).catch(() => {});
        await Bun.sleep(5);
      }
    };
    const writers = Array.from({ length: writerCount }, write);
    const stopWriting = () => {
      writing = false;
      return Promise.all(writers);
    };
    cleanUp.defer(stopWriting);
    const moreWrites = (goal = acknowledged.length + writesPerPhase) => until(() => acknowledged.length >= goal);

    for (const node of nodes) {
      await moreWrites();
      await node.kill();
      await moreWrites();
      await node.restart();
      await until(() => hostsUp() === 3);
    }
    await moreWrites();
    await stopWriting();

    const { rows } = await client.execute("SELECT id FROM ks.ledger", [], { ...quorum, fetchSize: lastId + 1 });
    const stored = new Set(rows.map(({ id }) => id));
    expect(acknowledged.filter((id) => !stored.has(id))).toEqual([]);
    expect(acknowledged.length).toBeGreaterThan(0.9 * lastId);
  },
  startTimeoutMs,
);
