/**
 * Tables that only the node itself uses. They are stored like any other, but follow from the metadata instead of being
 * in it: each table has a companion for its Paxos state, on the same tablets, and each node has its own queues.
 */
import { type ColumnDefinition, firstColumnId, Table, type TableDefinition } from "../schema/table.ts";
import { defaultTableOptions } from "../schema/table-options.ts";
import { types } from "../types/cql-type.ts";
import type { Metadata, Placement } from "./metadata.ts";
import { type HostId, minToken, TabletMap } from "./tablet-map.ts";

const firstPaxosId = 2 ** 28;
const firstQueueId = 2 ** 29;

export const queueIds = { hints: firstQueueId, batchlog: firstQueueId + 1 } as const;

/** One for each shard that a node can have, so each shard has one of its own and any can inherit the others. */
const queueTabletCount = 256;

function paxosIdOf(storageId: number): number {
  return firstPaxosId + storageId;
}

export function isInternal({ storageId }: Table): boolean {
  return storageId >= firstPaxosId;
}

/** Whether the id belongs to a table that exists or once did. */
export function wasGivenOut(metadata: Metadata, storageId: number): boolean {
  return storageId >= firstQueueId || storageId % firstPaxosId < metadata.nextStorageId;
}

export function isStored(metadata: Metadata, storageId: number): boolean {
  return storageId >= firstQueueId || metadata.placements.has(storageId % firstPaxosId);
}

/** Of any table that this node stores. That of an internal one is made anew at each call. */
export function storedPlacementOf(metadata: Metadata, host: HostId, storageId: number): Placement | undefined {
  if (storageId >= firstQueueId) return queuePlacement(storageId, host, metadata.nodes.get(host)?.shardCount ?? 1);
  const placement = metadata.placements.get(storageId % firstPaxosId);
  return placement && storageId > firstPaxosId ? { ...placement, table: paxosTableOf(placement.table) } : placement;
}

/** Its key is the base's whole partition key, so the two have the same token. */
export function paxosTableOf(base: Table): Table {
  return new Table(define(base.definition, ["partition_key", "regular"]), paxosIdOf(base.storageId));
}

function queuePlacement(storageId: number, host: HostId, shardCount: number): Placement {
  const name = storageId === queueIds.hints ? "hints" : "batchlog";
  const id = `00000000-0000-4000-8000-${String(storageId - firstQueueId + 1).padStart(12, "0")}`;
  const table = new Table(
    define({ id, keyspace: "system", name }, ["partition_key", "clustering", "regular"]),
    storageId,
  );
  const tablets = Array.from({ length: queueTabletCount }, (_, index) => ({
    id: index,
    lastToken: String(minToken + (2n ** 64n * BigInt(index + 1)) / BigInt(queueTabletCount) - 1n),
    replicas: [{ host, shard: index % shardCount }],
  }));
  return { table, tablets: new TabletMap(tablets), sinceVersion: 0 };
}

/** Nothing but the node writes to such a table, so its tombstones need no grace. */
function define(
  { id, keyspace, name }: Pick<TableDefinition, "id" | "keyspace" | "name">,
  kinds: readonly ColumnDefinition["kind"][],
): TableDefinition {
  const columns = kinds.map((kind, index) => ({
    id: firstColumnId + index,
    name: kind,
    type: types.blob,
    kind,
    descending: false,
  }));
  const options = {
    ...defaultTableOptions,
    tombstone_gc: { ...defaultTableOptions.tombstone_gc, mode: "immediate" as const },
  };
  return { id, keyspace, name, columns, droppedColumns: [], compactStorage: false, options };
}
