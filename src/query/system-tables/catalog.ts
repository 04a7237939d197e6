/** The keyspaces that every node has, and their tables. They are computed, so the metadata does not hold them. */
import { nodeTables } from "./node-tables.ts";
import { VirtualTable, type VirtualTableSpec } from "./virtual-table.ts";

const keyspaces = new Map([
  keyspaceOf("system", nodeTables),
  keyspaceOf("system_schema", []),
  keyspaceOf("system_virtual_schema", []),
]);

function keyspaceOf(name: string, specs: readonly VirtualTableSpec[]) {
  return [name, new Map(specs.map((spec) => [spec.name, new VirtualTable(name, spec)]))] as const;
}

export function isSystemKeyspace(keyspace: string): boolean {
  return keyspaces.has(keyspace);
}

export function findVirtualTable(keyspace: string, name: string): VirtualTable | undefined {
  return keyspaces.get(keyspace)?.get(name);
}
