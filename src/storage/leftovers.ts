import { dirname } from "node:path";
import { isStored } from "../model/cluster/internal-tables.ts";
import type { Metadata } from "../model/cluster/metadata.ts";
import type { Disk, Env } from "../platform/env.ts";
import { listSegments } from "./commit-log/replay.ts";
import type { StorageSettings } from "./settings.ts";
import { listTableDirectories, listTabletDirectories } from "./tablet/directories.ts";

/**
 * Removes the last run's logs, and the directories of what was dropped or truncated. One shard calls it, after all
 * have recovered and before any starts its new log: a manifest can tell what it has flushed of one log only.
 */
export async function removeLeftovers({ disk }: Env, settings: StorageSettings, metadata: Metadata): Promise<void> {
  await Promise.all([disk.makeDirectory(settings.dataDirectory), disk.makeDirectory(settings.commitLogDirectory)]);
  const segments = await listSegments(disk, settings.commitLogDirectory);
  await Promise.all(segments.map(({ path }) => disk.remove(path)));
  await disk.syncDirectory(settings.commitLogDirectory);
  const tables = await listTableDirectories(disk, settings.dataDirectory);
  await Promise.all(tables.map((directory) => removeDropped(disk, directory, metadata)));
  for (const keyspace of new Set(tables.map((directory) => dirname(directory)))) await removeIfEmpty(disk, keyspace);
}

async function removeDropped(disk: Disk, tableDirectory: string, metadata: Metadata): Promise<void> {
  for (const { path, storageId } of await listTabletDirectories(disk, tableDirectory)) {
    if (!isStored(metadata, storageId)) await disk.remove(path);
  }
  await removeIfEmpty(disk, tableDirectory);
}

async function removeIfEmpty(disk: Disk, directory: string): Promise<void> {
  if ((await disk.list(directory)).length === 0) await disk.remove(directory);
}
