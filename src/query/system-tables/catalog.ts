/** The keyspaces that every node has, and their tables. They are computed, so the metadata does not hold them. */

import { clusterTables } from "./cluster-tables.ts";
import { dictionaryTables } from "./dictionary-tables.ts";
import {
  type KeyspaceOutline,
  narrow,
  type OutlineSource,
  outlineOfStored,
  outlineOfSystem,
} from "./keyspace-outline.ts";
import { nodeTables } from "./node-tables.ts";
import { placementTables } from "./placement-tables.ts";
import { schemaTables, virtualSchemaTables } from "./schema-tables.ts";
import { storageTables } from "./storage-tables.ts";
import { VirtualTable, type VirtualTableSpec } from "./virtual-table.ts";

/** As in Cassandra, this keyspace describes itself, and `system_schema` describes all others. */
const virtualSchema = "system_virtual_schema";

/** Every keyspace that `system_schema` describes. */
export const findOutlines: OutlineSource = (metadata, name) => [
  ...systemOutlines(name, (keyspace) => keyspace !== virtualSchema),
  ...narrow(metadata.keyspaces, name).map(outlineOfStored),
];

export const findVirtualOutlines: OutlineSource = (_metadata, name) =>
  systemOutlines(name, (keyspace) => keyspace === virtualSchema);

const keyspaces = new Map([
  keyspaceOf("system", [...clusterTables, ...nodeTables, ...placementTables, ...storageTables, ...dictionaryTables]),
  keyspaceOf("system_schema", schemaTables(findOutlines)),
  keyspaceOf(virtualSchema, virtualSchemaTables(findVirtualOutlines)),
]);

function keyspaceOf(name: string, specs: readonly VirtualTableSpec[]) {
  return [name, new Map(specs.map((spec) => [spec.name, new VirtualTable(name, spec)]))] as const;
}

function systemOutlines(name: string | undefined, includes: (keyspace: string) => boolean): KeyspaceOutline[] {
  return [...keyspaces]
    .filter(([keyspace]) => includes(keyspace) && keyspace === (name ?? keyspace))
    .map(([keyspace, tables]) =>
      outlineOfSystem(
        keyspace,
        Array.from(tables.values(), (virtual) => virtual.table),
      ),
    );
}

export function isSystemKeyspace(keyspace: string): boolean {
  return keyspaces.has(keyspace);
}

export function findVirtualTable(keyspace: string, name: string): VirtualTable | undefined {
  return keyspaces.get(keyspace)?.get(name);
}
