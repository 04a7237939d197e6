/** A simulated node with the keyspace `ks`, and clients of it whose calls run the simulation by themselves. */
import type { ClientOptions, RawClient } from "./raw-client.ts";
import { SimulatedNode } from "./simulated-node.ts";

export async function startWithKeyspace(...statements: string[]) {
  const node = await SimulatedNode.start();
  await node.query(
    "CREATE KEYSPACE ks WITH replication = {'class': 'NetworkTopologyStrategy', 'replication_factor': 1}",
  );
  for (const statement of statements) await node.query(statement);
  return node;
}

export type ShardClient = Awaited<ReturnType<typeof connectToShard>>;

export async function connectToShard(node: SimulatedNode, shard: number, options?: ClientOptions) {
  let client = await node.connect(options);
  while ((await node.run(client.supported())).SCYLLA_SHARD[0] !== String(shard)) client = await node.connect(options);
  return {
    query: (...call: Parameters<RawClient["query"]>) => node.run(client.query(...call)),
    prepare: (...call: Parameters<RawClient["prepare"]>) => node.run(client.prepare(...call)),
    execute: (...call: Parameters<RawClient["execute"]>) => node.run(client.execute(...call)),
    batch: (...call: Parameters<RawClient["batch"]>) => node.run(client.batch(...call)),
  };
}

/** The class and message of the error, as a transcript shows them. */
export function failureOf(work: Promise<unknown>): Promise<string> {
  return work.then(() => "no error", String);
}
