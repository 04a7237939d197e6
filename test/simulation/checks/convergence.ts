/** What must come about once the faults stop: one view of the cluster, no deferred writes, and equal replicas. */
import type { Placement } from "../../../src/model/cluster/metadata.ts";
import { encodeSnapshot } from "../../../src/model/cluster/snapshot.ts";
import type { Tablet } from "../../../src/model/cluster/tablet-map.ts";
import { completed } from "../../../src/model/completion.ts";
import { compileProjection } from "../../../src/model/data/projection.ts";
import { keepPage, type Output } from "../../../src/model/data/read.ts";
import type { Table } from "../../../src/model/schema/table.ts";
import type { Shard } from "../../../src/node/shard.ts";
import type { SimulatedCluster } from "../../support/simulated-cluster.ts";
import { noLimits } from "../../support/storage/engine.ts";
import type { History } from "../history.ts";
import type { Session } from "../session.ts";

const shardsOf = (cluster: SimulatedCluster) => cluster.nodes.flatMap((node) => node.shards);

export async function awaitConvergence(cluster: SimulatedCluster, history: History): Promise<void> {
  const shards = shardsOf(cluster);
  const require = async (what: string, holds: () => boolean | Promise<boolean>) => {
    if (!(await cluster.eventually(holds))) throw new Error(`A minute after the last fault, it is not so that ${what}`);
    history.note(`Now ${what}`);
  };
  await require("every node sees every other alive", () =>
    shards.every(({ peers }) => shards.every(({ messaging }) => peers.isAlive(messaging.self.host))));
  await require("every node has passed a read barrier", async () => {
    const barriers = await Promise.allSettled(
      cluster.nodes.map(({ running }) => running.admin.cluster.readBarrier(Infinity)),
    );
    return barriers.every(({ status }) => status === "fulfilled");
  });
  await require("the metadata is the same everywhere", () =>
    allEqual(shards.map(({ metadata }) => encodeSnapshot(metadata.current))));
  await require("gossip shows one schema version", () =>
    shards.every(({ peers, metadata }) =>
      peers.all.values().every(({ state }) => state.schemaVersion === metadata.current.schemaVersion),
    ));
  const coordinators = shards.map(({ parts }) => parts.coordinator);
  await require("the batch log is drained", () => coordinators.every((coordinator) => coordinator.isBatchLogEmpty));
  await require("the hints are delivered", async () =>
    (await Promise.all(coordinators.map((one) => one.hasDeliveredHints(Number.MAX_SAFE_INTEGER)))).every(Boolean));
}

/** Asks each replica's own storage, after a read at ALL has had its chance to repair them. */
export async function compareReplicas(cluster: SimulatedCluster, session: Session, history: History): Promise<void> {
  const shards = shardsOf(cluster);
  for (const { table, tablets } of userPlacements(shards[0])) {
    await session.mustRun(`SELECT * FROM ${table.keyspace}.${table.name}`);
    for (const tablet of tablets.tablets) {
      const holders = tablet.replicas.map((replica) =>
        shards.find(({ messaging }) => Bun.deepEquals(messaging.self, replica)),
      );
      if (allEqual(await Promise.all(holders.map((shard) => contentOf(shard, table, tablet))))) continue;
      history.violate("equal replicas", `The replicas of tablet ${tablet.id} of ${table.name} differ`);
    }
  }
}

function userPlacements({ metadata }: Shard): Placement[] {
  return [...metadata.current.keyspaces.get("ks").tables.values()].map(({ storageId }) =>
    metadata.current.placements.get(storageId),
  );
}

async function contentOf({ parts }: Shard, table: Table, tablet: Tablet): Promise<Uint8Array> {
  const { builders, env } = parts.context;
  const outputs = table.columns.map((column): Output => ({ kind: "value", column }));
  builders.read.beginScan(table, compileProjection(table, outputs, false), tablet.firstToken, tablet.lastToken);
  const command = builders.read.finish(noLimits, Math.floor(env.clock.nowMs() / 1000), undefined);
  return (await completed((done) => parts.storage.read(table.storageId, tablet.id, command, done), keepPage)).bytes;
}

function allEqual(values: readonly unknown[]): boolean {
  return values.every((value) => Bun.deepEquals(value, values[0]));
}
