/** The servers that every workload is run against, behind one interface. */
import type { Contender } from "../workload.ts";
import { startCassandra } from "./cassandra.ts";
import { MessinaServer } from "./messina.ts";

/** Cassandra's ports are fixed, so it keeps off the address on which a developer's own node would run. */
const cassandraAddress = "127.0.8.5";

export const messina: Contender = { name: "Messina", start: (options) => MessinaServer.start(options) };

export const cassandra: Contender = {
  name: "Cassandra",
  async start({ sync, memoryMegabytes }) {
    const node = await startCassandra({ address: cassandraAddress, sync, heapMegabytes: memoryMegabytes });
    return { ...node, [Symbol.asyncDispose]: node.stop };
  },
};
