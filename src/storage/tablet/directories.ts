/** A tablet lives in `<keyspace>/<table>-<table id>/<storage id>-<tablet id>/`, made at its first flush. */
import { join } from "node:path";
import type { Table } from "../../model/schema/table.ts";
import type { Disk } from "../../platform/env.ts";
import { errorCodeOf } from "../../platform/system-error.ts";

export interface TabletDirectory {
  readonly path: string;
  readonly storageId: number;
  readonly tabletId: number;
}

export function tableDirectoryOf(dataDirectory: string, table: Table): string {
  return join(dataDirectory, table.keyspace, `${table.name}-${table.definition.id.replaceAll("-", "")}`);
}

export function tabletDirectoryOf(dataDirectory: string, table: Table, tabletId: number): string {
  return join(tableDirectoryOf(dataDirectory, table), `${table.storageId}-${tabletId}`);
}

/** Names of any other form are not Messina's, and are left alone. */
export async function listTableDirectories(disk: Disk, dataDirectory: string): Promise<string[]> {
  const keyspaces = await listMatching(disk, dataDirectory, /^\w+$/);
  return (await Promise.all(keyspaces.map((path) => listMatching(disk, path, /^\w+-[0-9a-f]{32}$/)))).flat();
}

export async function listTabletDirectories(disk: Disk, tableDirectory: string): Promise<TabletDirectory[]> {
  return (await disk.list(tableDirectory)).flatMap((name) => {
    const ids = /^(\d+)-(\d+)$/.exec(name);
    return ids ? [{ path: join(tableDirectory, name), storageId: Number(ids[1]), tabletId: Number(ids[2]) }] : [];
  });
}

async function listMatching(disk: Disk, directory: string, pattern: RegExp): Promise<string[]> {
  const names = await disk.list(directory).catch((error: unknown) => {
    if (errorCodeOf(error) === "ENOTDIR") return [];
    throw error;
  });
  return names.filter((name) => pattern.test(name)).map((name) => join(directory, name));
}
