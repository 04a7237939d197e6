/** A snapshot lives in `<table directory>/snapshots/<tag>/`. They are found on disk, so they outlast their tables. */
import { basename, dirname, join } from "node:path";
import { invalid } from "../../model/errors.ts";
import type { Disk } from "../../platform/env.ts";
import { errorCodeOf } from "../../platform/system-error.ts";
import { listTableDirectories } from "../../storage/tablet/directories.ts";

const tagPattern = /^\w[\w.:@+=-]{0,127}$/;

/** What is left out, or empty, matches everything. */
export interface SnapshotFilter {
  readonly tag?: string | undefined;
  readonly keyspaces?: readonly string[];
  readonly tables?: readonly string[];
}

export interface SnapshotDirectory {
  readonly keyspace: string;
  readonly table: string;
  readonly tag: string;
  readonly tableDirectory: string;
  readonly path: string;
}

/** A tag becomes the name of a directory. */
export function checkTag(tag: string): void {
  if (tagPattern.test(tag)) return;
  throw invalid(
    `A snapshot's tag is 1 to 128 letters, digits and _ . : @ + = -, of which the first is a letter, a digit or _, not '${tag}'`,
  );
}

export function snapshotDirectoryOf(tableDirectory: string, tag: string): string {
  checkTag(tag);
  return join(tableDirectory, "snapshots", tag);
}

/** Half-made ones too. The filter's names are only compared with what is there, and never become paths. */
export async function findSnapshotDirectories(
  disk: Disk,
  dataDirectory: string,
  { tag: wanted, keyspaces = [], tables = [] }: SnapshotFilter,
): Promise<SnapshotDirectory[]> {
  if (wanted !== undefined) checkTag(wanted);
  const allows = (names: readonly string[], name: string) => names.length === 0 || names.includes(name);
  const found: SnapshotDirectory[] = [];
  for (const tableDirectory of await listTableDirectories(disk, dataDirectory)) {
    const keyspace = basename(dirname(tableDirectory));
    const table = basename(tableDirectory).replace(/-\w+$/, "");
    if (!allows(keyspaces, keyspace) || !allows(tables, table)) continue;
    for (const tag of await disk.list(join(tableDirectory, "snapshots"))) {
      if (!tagPattern.test(tag) || tag !== (wanted ?? tag)) continue;
      const path = snapshotDirectoryOf(tableDirectory, tag);
      if (await isDirectory(disk, path)) found.push({ keyspace, table, tag, tableDirectory, path });
    }
  }
  return found;
}

/** An operator may well leave an archive of a snapshot beside it. */
async function isDirectory(disk: Disk, path: string): Promise<boolean> {
  try {
    await disk.list(path);
    return true;
  } catch (error) {
    if (errorCodeOf(error) === "ENOTDIR") return false;
    throw error;
  }
}
