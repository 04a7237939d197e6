/** The whole metadata as plain data that survives JSON. */
import { Table, type TableDefinition } from "../schema/table.ts";
import type { UserType } from "../types/cql-type.ts";
import type { Keyspace, KeyspaceDefinition, Metadata, NodeDefinition, Placement } from "./metadata.ts";
import { type TabletDefinition, TabletMap } from "./tablet-map.ts";

export interface MetadataSnapshot {
  readonly version: number;
  readonly schemaVersion: string;
  readonly nextStorageId: number;
  readonly nodes: readonly NodeDefinition[];
  readonly keyspaces: readonly KeyspaceSnapshot[];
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

export function encodeSnapshot(metadata: Metadata): MetadataSnapshot {
  const encodeTable = ({ definition, storageId }: Table): TableSnapshot => {
    const { tablets, sinceVersion } = metadata.placements.get(storageId) as Placement;
    return { definition, storageId, tablets: tablets.definition, sinceVersion };
  };
  const keyspaces = [...metadata.keyspaces.values()].map(({ definition, types, tables }) => ({
    definition,
    types: [...types.values()],
    tables: [...tables.values()].map(encodeTable),
  }));
  const { version, schemaVersion, nextStorageId } = metadata;
  return { version, schemaVersion, nextStorageId, nodes: [...metadata.nodes.values()], keyspaces };
}

export function decodeSnapshot(snapshot: MetadataSnapshot): Metadata {
  const placements = new Map<number, Placement>();
  const keyspaces = new Map<string, Keyspace>();
  for (const keyspace of snapshot.keyspaces) {
    const tables = new Map<string, Table>();
    for (const { definition, storageId, tablets, sinceVersion } of keyspace.tables) {
      const table = new Table(definition, storageId);
      tables.set(table.name, table);
      placements.set(storageId, { table, tablets: new TabletMap(tablets), sinceVersion });
    }
    const types = new Map(keyspace.types.map((type) => [type.name, type]));
    keyspaces.set(keyspace.definition.name, { definition: keyspace.definition, tables, types });
  }
  const { version, schemaVersion, nextStorageId } = snapshot;
  const nodes = new Map(snapshot.nodes.map((node) => [node.host, node]));
  return { version, schemaVersion, nodes, keyspaces, placements, nextStorageId };
}
