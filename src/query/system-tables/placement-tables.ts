/** The tables of `system` that show where each table's data lies, and how much of it there is. */
import type { Keyspace, Metadata, Placement } from "../../model/cluster/metadata.ts";
import { types } from "../../model/types/cql-type.ts";
import { decodeText } from "../../model/types/scalars.ts";
import { listOf, tupleOf } from "../../model/types/type-relations.ts";
import { formatUuid } from "../../model/uuid.ts";
import type { QueryContext } from "../context.ts";
import { narrow } from "./keyspace-outline.ts";
import { addressOf, rangeOfTablet, ringRanges, type TokenRange } from "./token-ring.ts";
import type { KeyHints, VirtualRow, VirtualTableSpec } from "./virtual-table.ts";

const { bigint, inet, int, text, uuid } = types;

/** Stands for the table in the ranges of a keyspace whose tables all follow the token ring. */
const allTables = "<ALL>";

export const placementTables: readonly VirtualTableSpec[] = [
  {
    name: "tablets",
    comment: "The tablets of each table, with the host and shard of each replica",
    partitionKey: { table_id: uuid },
    clusteringKey: { last_token: bigint },
    columns: { keyspace_name: text, table_name: text, tablet_count: int, replicas: listOf(tupleOf([uuid, int]), true) },
    rows: tabletRows,
  },
  {
    name: "token_ring",
    comment: "The token ranges of each keyspace or table, with the nodes that hold them",
    partitionKey: { keyspace_name: text },
    clusteringKey: { table_name: text, start_token: text, endpoint: inet },
    columns: { end_token: text, dc: text, rack: text },
    rows: tokenRingRows,
  },
  {
    name: "size_estimates",
    comment: "The partitions in this node's files, by table and token range",
    partitionKey: { keyspace_name: text },
    clusteringKey: { table_name: text, range_start: text, range_end: text },
    columns: { mean_partition_size: bigint, partitions_count: bigint },
    rows: sizeEstimateRows,
  },
];

const usesTablets = (keyspace: Keyspace) => keyspace.definition.initialTablets !== null;

function placementsOf(metadata: Metadata, keyspace: Keyspace, tableName: string | undefined): Placement[] {
  return narrow(keyspace.tables, tableName).flatMap((table) => metadata.placements.get(table.storageId) ?? []);
}

function* tabletRows({ metadata: { current } }: QueryContext, [id]: KeyHints): Iterable<VirtualRow> {
  const wantedId = id && formatUuid(id);
  for (const keyspace of current.keyspaces.values().filter(usesTablets)) {
    for (const { table, tablets: map } of placementsOf(current, keyspace, undefined)) {
      if (wantedId !== undefined && table.definition.id !== wantedId) continue;
      yield* map.tablets.map((tablet) => ({
        table_id: table.definition.id,
        last_token: tablet.lastToken,
        keyspace_name: table.keyspace,
        table_name: table.name,
        tablet_count: map.tablets.length,
        replicas: tablet.replicas.map(({ host, shard }) => [host, shard]),
      }));
    }
  }
}

function* tokenRingRows(context: QueryContext, hints: KeyHints): Iterable<VirtualRow> {
  const metadata = context.metadata.current;
  const [keyspaceName, tableName] = hints.slice(0, 2).map(decodeText);
  for (const keyspace of narrow(metadata.keyspaces, keyspaceName)) {
    const rowsOf = (table_name: string, ranges: readonly TokenRange[]) =>
      ranges
        .flatMap((range) => endpointRows(context, range))
        .map((row) => ({ ...row, keyspace_name: keyspace.definition.name, table_name }));
    if (usesTablets(keyspace)) {
      for (const { table, tablets: map } of placementsOf(metadata, keyspace, tableName)) {
        yield* rowsOf(table.name, map.tablets.map(rangeOfTablet));
      }
    } else {
      yield* rowsOf(allTables, ringRanges(metadata, keyspace.definition));
    }
  }
}

function endpointRows(context: QueryContext, { start, end, hosts }: TokenRange): VirtualRow[] {
  return hosts.flatMap((host) => {
    const endpoint = addressOf(context, host);
    const node = context.metadata.current.nodes.get(host);
    return endpoint && node
      ? [{ start_token: start, end_token: end, endpoint, dc: node.datacenter, rack: node.rack }]
      : [];
  });
}

async function sizeEstimateRows(context: QueryContext, hints: KeyHints): Promise<VirtualRow[]> {
  const stored = (await context.maintenance.onEveryShard("estimateSizes", undefined)).flat();
  const sizes = new Map(stored.map((tablet) => [`${tablet.storageId}/${tablet.tabletId}`, tablet]));
  const metadata = context.metadata.current;
  const [keyspaceName, tableName] = hints.slice(0, 2).map(decodeText);
  const placements = narrow(metadata.keyspaces, keyspaceName).flatMap((keyspace) =>
    placementsOf(metadata, keyspace, tableName),
  );
  return placements.flatMap(({ table, tablets: map }) =>
    map.tablets.flatMap((tablet) => {
      const { start, end, hosts } = rangeOfTablet(tablet);
      if (!hosts.includes(context.messaging.self.host)) return [];
      const { partitionCount = 0, plainBytes = 0 } = sizes.get(`${table.storageId}/${tablet.id}`) ?? {};
      return {
        keyspace_name: table.keyspace,
        table_name: table.name,
        range_start: start,
        range_end: end,
        mean_partition_size: Math.ceil(plainBytes / Math.max(1, partitionCount)),
        partitions_count: partitionCount,
      };
    }),
  );
}
