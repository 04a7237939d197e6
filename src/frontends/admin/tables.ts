/** The keyspaces and tables that routes name: the stored ones, and the computed ones that have nothing to flush. */
import type { Metadata } from "../../model/cluster/metadata.ts";
import { invalid } from "../../model/errors.ts";
import { findOutlines } from "../../query/system-tables/catalog.ts";

export function keyspaceNames(metadata: Metadata): string[] {
  return findOutlines(metadata, undefined)
    .map(({ name }) => name)
    .sort();
}

export function tableNames(metadata: Metadata, keyspace: string): string[] {
  const [outline] = findOutlines(metadata, keyspace);
  if (!outline) throw invalid(`Can't find a keyspace ${keyspace}`);
  return [...outline.tables.keys()].sort();
}

/** No names stand for all of the keyspace's tables. */
export function storageIdsOf(metadata: Metadata, keyspace: string, names: readonly string[]): number[] {
  const known = tableNames(metadata, keyspace);
  const missing = names.find((name) => !known.includes(name));
  if (missing !== undefined) throw missingTable(keyspace, missing);
  const stored = [...(metadata.keyspaces.get(keyspace)?.tables.values() ?? [])];
  return stored.filter((table) => names.length === 0 || names.includes(table.name)).map((table) => table.storageId);
}

/** Of one table, named as `keyspace:table`. */
export function storageIdsOfQualified(metadata: Metadata, qualified: string): number[] {
  const [keyspace, name, ...rest] = qualified.split(":");
  if (!keyspace || !name || rest.length > 0)
    throw invalid("Column family name should be in keyspace:column_family format");
  if (findOutlines(metadata, keyspace).length === 0) throw missingTable(keyspace, name);
  return storageIdsOf(metadata, keyspace, [name]);
}

function missingTable(keyspace: string, name: string): Error {
  return invalid(`Can't find a column family ${name} in keyspace ${keyspace}`);
}
