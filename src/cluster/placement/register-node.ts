/** What a starting node changes in the metadata: it joins, states its features, or reshards its replicas. */
import { featuresToEnable, requireEnabledFeatures } from "../../model/cluster/features.ts";
import type { Metadata, MetadataChange, NodeDefinition } from "../../model/cluster/metadata.ts";
import type { ShardAddress, Tablet } from "../../model/cluster/tablet-map.ts";
import { startupError } from "../../model/errors.ts";
import { ShardLoads } from "./shard-loads.ts";
import { sliceOf } from "./token-slices.ts";

/** A plan for `MetadataStore.change`. A node that is known already keeps the tokens that it has. */
export function planRegistration(metadata: Metadata, node: NodeDefinition): MetadataChange[] {
  requireEnabledFeatures(metadata, node);
  const changes = planDefinition(metadata, node);
  const features = featuresToEnable(metadata, node);
  return features.length > 0 ? [...changes, { kind: "enable-features", features }] : changes;
}

function planDefinition(metadata: Metadata, node: NodeDefinition): MetadataChange[] {
  const known = metadata.nodes.get(node.host);
  if (!known) return [{ kind: "put-node", node }];
  for (const place of ["datacenter", "rack"] as const) {
    if (known[place] !== node[place]) {
      throw startupError(`This node's data is from ${place} "${known[place]}", so it cannot start in "${node[place]}"`);
    }
  }
  const updated = { ...known, shardCount: node.shardCount, features: node.features };
  if (Bun.deepEquals(updated, known)) return [];
  const moves = known.shardCount === node.shardCount ? [] : planResharding(metadata, updated);
  return [{ kind: "put-node", node: updated }, ...moves];
}

/** Tablets keep their ids and boundaries, so no file has to move. */
function planResharding(metadata: Metadata, node: NodeDefinition): MetadataChange[] {
  const loads = new ShardLoads();
  const byLoad = (): ShardAddress => loads.assign(node);
  // A range may now straddle two shards, and goes to the one that has its middle.
  const byToken = ({ firstToken, lastToken }: Tablet): ShardAddress => ({
    host: node.host,
    shard: sliceOf((firstToken + lastToken) / 2n, node.shardCount),
  });
  const isOurs = ({ host }: ShardAddress) => host === node.host;
  return [...metadata.placements.values()]
    .filter(({ tablets }) => tablets.tablets.some(({ replicas }) => replicas.some(isOurs)))
    .map(({ table: { keyspace, name }, tablets }) => {
      const place = metadata.keyspaces.get(keyspace)?.definition.initialTablets === null ? byToken : byLoad;
      const moved = tablets.tablets.map((tablet) => ({
        id: tablet.id,
        lastToken: String(tablet.lastToken),
        replicas: tablet.replicas.map((replica) => (isOurs(replica) ? place(tablet) : replica)),
      }));
      return { kind: "place-table", keyspace, name, tablets: moved };
    });
}
