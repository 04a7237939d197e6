/** Takes snapshots: hard links to the tables' files, so they cost no space until compaction replaces those. */
import { join } from "node:path";
import { invalid } from "../../model/errors.ts";
import { replaceFile } from "../../platform/durable-file.ts";
import { tableDirectoryOf } from "../../storage/tablet/directories.ts";
import { requirePlacement, type SnapshotContext } from "./context.ts";
import { checkTag, snapshotDirectoryOf } from "./directories.ts";
import { manifestName, schemaName, writeManifest } from "./manifest.ts";

export interface SnapshotRequest {
  readonly tag: string;
  readonly storageIds: readonly number[];
  readonly flush: boolean;
}

interface Target {
  readonly storageId: number;
  readonly name: string;
  readonly directory: string;
}

/** Of all the tables or, if one fails, of none. */
export async function takeSnapshot(context: SnapshotContext, request: SnapshotRequest): Promise<void> {
  checkTag(request.tag);
  const targets = targetsOf(context, request.storageIds, request.tag);
  const taken = await findTaken(context, targets);
  if (taken) throw invalid(`The table ${taken.name} already has a snapshot ${request.tag}`);
  if (request.flush) await context.maintenance.onEveryShard("flush", request.storageIds);
  const made: string[] = [];
  try {
    for (const target of targets) {
      made.push(target.directory);
      await snapshotTable(context, target, false);
    }
  } catch (error) {
    await Promise.allSettled(made.map((directory) => removeSnapshot(context, directory)));
    throw error;
  }
}

/**
 * One that the node takes by itself before it changes the tables, which must not stand in the way of getting rid of
 * damage, nor of another such change: it leaves out the files that cannot be opened and the tables that have gone
 * meanwhile, and numbers a tag that is taken.
 */
export async function takePrecaution(context: SnapshotContext, request: SnapshotRequest): Promise<void> {
  const exists = (storageId: number) => context.metadata.current.placements.has(storageId);
  const targetsFor = (tag: string) => targetsOf(context, request.storageIds.filter(exists), tag);
  let targets = targetsFor(request.tag);
  for (let number = 2; await findTaken(context, targets); number++) targets = targetsFor(`${request.tag}-${number}`);
  if (request.flush) await context.maintenance.onEveryShard("flush", request.storageIds);
  for (const target of targets) {
    try {
      await snapshotTable(context, target, true);
      context.env.log.info("snapshots", `Kept ${target.name} in ${target.directory}`);
    } catch (error) {
      await Promise.allSettled([removeSnapshot(context, target.directory)]);
      if (exists(target.storageId)) throw error;
    }
  }
}

/** The manifest goes first, so that a crash cannot leave part of a snapshot looking whole. */
export async function removeSnapshot({ env: { disk } }: SnapshotContext, directory: string): Promise<void> {
  if ((await disk.list(directory)).includes(manifestName)) {
    await disk.remove(join(directory, manifestName));
    await disk.syncDirectory(directory);
  }
  await disk.remove(directory);
}

function targetsOf(context: SnapshotContext, storageIds: readonly number[], tag: string): Target[] {
  return [...new Set(storageIds)].map((storageId) => {
    const { table } = requirePlacement(context, storageId);
    const directory = snapshotDirectoryOf(tableDirectoryOf(context.dataDirectory, table), tag);
    return { storageId, name: `${table.keyspace}.${table.name}`, directory };
  });
}

async function findTaken({ env }: SnapshotContext, targets: readonly Target[]): Promise<Target | undefined> {
  for (const target of targets) if ((await env.disk.list(target.directory)).includes(manifestName)) return target;
  return undefined;
}

async function snapshotTable(context: SnapshotContext, { storageId, directory }: Target, skipUnreadable: boolean) {
  const { disk, clock } = context.env;
  // A crash may have left a half-made one.
  await disk.remove(directory);
  await disk.makeDirectory(directory);
  const files = (await context.maintenance.onEveryShard("linkFiles", { storageId, directory, skipUnreadable })).flat();
  // Only now: the definition must know every column in the files, and a table that has gone has linked too few.
  const { table, tablets } = requirePlacement(context, storageId);
  // This syncs the directory, so the links are durable before the manifest is.
  await replaceFile(disk, join(directory, schemaName), Buffer.from(context.describe(table)));
  const takenAtMs = clock.nowMs();
  await writeManifest(disk, directory, { takenAtMs, table: table.definition, tablets: tablets.definition, files });
}
