/** The whole metadata as plain data that survives JSON. */
import { Table, type TableDefinition } from "../schema/table.ts";
import type { UserType } from "../types/cql-type.ts";
import { emptyMetadata } from "./apply.ts";
import type { Dictionary, Keyspace, KeyspaceDefinition, Metadata, NodeDefinition, Placement } from "./metadata.ts";
import { type HostId, type TabletDefinition, TabletMap } from "./tablet-map.ts";

export interface MetadataSnapshot
  extends Omit<Metadata, "nodes" | "keyspaces" | "placements" | "dictionaries" | "lastCommands"> {
  readonly nodes: readonly NodeDefinition[];
  readonly keyspaces: readonly KeyspaceSnapshot[];
  readonly dictionaries: readonly (readonly [tableId: string, Dictionary])[];
  readonly lastCommands: readonly (readonly [HostId, string])[];
}

interface KeyspaceSnapshot {
  readonly definition: KeyspaceDefinition;
  readonly types: readonly UserType[];
  readonly tables: readonly TableSnapshot[];
}

interface TableSnapshot {
  readonly definition: TableDefinition;
  readonly storageId: number;
  readonly tablets: readonly TabletDefinition[];
  readonly sinceVersion: number;
}

export function encodeSnapshot({ nodes, keyspaces, placements, lastCommands, ...plain }: Metadata): MetadataSnapshot {
  const encodeTable = ({ definition, storageId }: Table): TableSnapshot => {
    const { tablets, sinceVersion } = placements.get(storageId) as Placement;
    return { definition, storageId, tablets: tablets.definition, sinceVersion };
  };
  return {
    ...plain,
    nodes: [...nodes.values()],
    keyspaces: [...keyspaces.values()].map(({ definition, types, tables }) => ({
      definition,
      types: [...types.values()],
      tables: [...tables.values()].map(encodeTable),
    })),
    dictionaries: [...plain.dictionaries],
    lastCommands: [...lastCommands],
  };
}

/** Nodes, definitions, types, tables and tablet maps that are the same in `earlier` keep their identity. */
export function decodeSnapshot(snapshot: MetadataSnapshot, earlier = emptyMetadata): Metadata {
  const placements = new Map<number, Placement>();
  const keyspaces = new Map<string, Keyspace>();
  for (const { definition, types, tables } of snapshot.keyspaces) {
    const known = earlier.keyspaces.get(definition.name);
    const placed = tables.map((table) => decodePlacement(table, earlier.placements.get(table.storageId)));
    for (const placement of placed) placements.set(placement.table.storageId, placement);
    keyspaces.set(definition.name, {
      definition: shared(definition, known?.definition),
      tables: new Map(placed.map(({ table }) => [table.name, table])),
      types: new Map(types.map((type) => [type.name, shared(type, known?.types.get(type.name))])),
    });
  }
  const nodes = new Map(snapshot.nodes.map((node) => [node.host, shared(node, earlier.nodes.get(node.host))]));
  const dictionaries = new Map(snapshot.dictionaries);
  return { ...snapshot, nodes, keyspaces, placements, dictionaries, lastCommands: new Map(snapshot.lastCommands) };
}

function decodePlacement(snapshot: TableSnapshot, known: Placement | undefined): Placement {
  const { definition, storageId, tablets, sinceVersion } = snapshot;
  return {
    table: known && Bun.deepEquals(definition, known.table.definition) ? known.table : new Table(definition, storageId),
    tablets: known?.sinceVersion === sinceVersion ? known.tablets : new TabletMap(tablets),
    sinceVersion,
  };
}

function shared<Value>(value: Value, known: Value | undefined): Value {
  return known && Bun.deepEquals(value, known) ? known : value;
}
