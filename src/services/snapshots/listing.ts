/** The snapshots on this node's disk, and the room that they take. */
import { join } from "node:path";
import { DatabaseError } from "../../model/errors.ts";
import type { SnapshotContext } from "./context.ts";
import { findSnapshotDirectories } from "./directories.ts";
import { readManifest } from "./manifest.ts";

interface ListedSnapshot {
  readonly tag: string;
  readonly keyspace: string;
  readonly table: string;
  readonly totalBytes: number;
  /** Of the files that the table no longer uses. */
  readonly ownBytes: number;
}

export interface SnapshotListing {
  readonly snapshots: readonly ListedSnapshot[];
  /** What clearing them all would free: a file that several share counts once. */
  readonly ownBytes: number;
}

export async function listSnapshots(context: SnapshotContext): Promise<SnapshotListing> {
  const tableFiles = (await context.maintenance.onEveryShard("listFiles", undefined)).flat();
  const inUse = new Map(tableFiles.map(({ path, bytes }) => [path, bytes]));
  const snapshots: ListedSnapshot[] = [];
  const allOwn = new Map<string, { bytes: number }>();
  for (const found of await findSnapshotDirectories(context.env.disk, context.dataDirectory, {})) {
    const { tag, keyspace, table, tableDirectory } = found;
    const named = await filesOf(context, found.path);
    if (!named) continue;
    const files = named.map(({ name, bytes }) => ({ origin: originOf(tableDirectory, name), bytes }));
    const own = files.filter(({ origin, bytes }) => inUse.get(origin) !== bytes);
    for (const file of own) allOwn.set(`${file.origin} ${file.bytes}`, file);
    snapshots.push({ tag, keyspace, table, totalBytes: sizeOf(files), ownBytes: sizeOf(own) });
  }
  return { snapshots, ownBytes: sizeOf([...allOwn.values()]) };
}

/** One whose manifest cannot be understood is listed as empty, so that it is seen and can be cleared. */
async function filesOf({ env }: SnapshotContext, directory: string) {
  try {
    return (await readManifest(env.disk, directory))?.files;
  } catch (error) {
    if (!(error instanceof DatabaseError)) throw error;
    env.log.error("snapshots", error.message);
    return [];
  }
}

/** A link's name is that of the tablet's directory, a hyphen, and the file's own. */
function originOf(tableDirectory: string, name: string): string {
  const hyphen = name.lastIndexOf("-");
  return join(tableDirectory, name.slice(0, hyphen), name.slice(hyphen + 1));
}

function sizeOf(files: readonly { readonly bytes: number }[]): number {
  return files.reduce((sum, { bytes }) => sum + bytes, 0);
}
