/**
 * Adds a snapshot's rows to a table. Nothing is added before every file has been verified. Rows merge by timestamp,
 * so a load that was cut short can simply be repeated.
 */
import { join } from "node:path";
import { invalid } from "../../model/errors.ts";
import { Table } from "../../model/schema/table.ts";
import { boundsWithin, type OutsideFile } from "../../storage/tablet/adoption.ts";
import { tableDirectoryOf } from "../../storage/tablet/directories.ts";
import { mapColumns } from "./column-mapping.ts";
import { requirePlacement, type SnapshotContext } from "./context.ts";
import { findSnapshotDirectories } from "./directories.ts";
import { manifestName, readManifest, type SnapshotManifest, schemaName } from "./manifest.ts";

interface Source {
  readonly path: string;
  readonly manifest: SnapshotManifest;
}

/** The table's own snapshot of that tag, or else the newest one of a dropped table of its name. */
export async function loadSnapshot(context: SnapshotContext, storageId: number, tag: string): Promise<void> {
  const { env, dataDirectory } = context;
  const { table } = requirePlacement(context, storageId);
  const filter = { tag, keyspaces: [table.keyspace], tables: [table.name] };
  const sources: Source[] = [];
  for (const { path } of await findSnapshotDirectories(env.disk, dataDirectory, filter)) {
    const manifest = await readManifest(env.disk, path);
    if (manifest) sources.push({ path, manifest });
  }
  sources.sort((left, right) => right.manifest.takenAtMs - left.manifest.takenAtMs);
  const source = sources.find(({ manifest }) => manifest.table.id === table.definition.id) ?? sources[0];
  if (!source) throw invalid(`The table ${table.keyspace}.${table.name} has no snapshot ${tag}`);
  await load(context, storageId, source);
}

/** Takes the copy of a snapshot that lies in the table's `upload` directory, and removes it. */
export async function loadUpload(context: SnapshotContext, storageId: number): Promise<void> {
  const { disk, log } = context.env;
  const path = join(tableDirectoryOf(context.dataDirectory, requirePlacement(context, storageId).table), "upload");
  const manifest = await readManifest(disk, path);
  const names = new Set(manifest?.files.map(({ name }) => name));
  const stray = (await disk.list(path)).find((name) => /\.(sst|db)$/.test(name) && !names.has(name));
  if (stray) throw invalid(`No ${manifestName} names ${join(path, stray)}: copy one whole Messina snapshot there`);
  if (!manifest) return log.warn("snapshots", `There is nothing to load in ${path}`);
  await load(context, storageId, { path, manifest });
  // The manifest goes last: while it is there, the next load says what is left over.
  for (const name of [...names, schemaName, manifestName]) await disk.remove(join(path, name));
  await disk.syncDirectory(path);
}

async function load(context: SnapshotContext, storageId: number, { path, manifest }: Source): Promise<void> {
  const { env, maintenance } = context;
  const present = new Set(await env.disk.list(path));
  const missing = manifest.files.find(({ name }) => !present.has(name));
  if (missing) throw invalid(`${join(path, missing.name)} is missing from its snapshot`);
  const mapping = () => mapColumns(new Table(manifest.table, storageId), requirePlacement(context, storageId).table);
  // A mismatch is told before the long verification, during which the table may be altered.
  mapping();
  const files = manifest.files.map(({ name, firstToken, lastToken }) => ({
    path: join(path, name),
    firstToken,
    lastToken,
  }));
  await maintenance.onEveryShard("verifyFiles", files);
  await maintenance.onEveryShard("adoptFiles", { storageId, files, columnChanges: mapping() });
  env.log.info("snapshots", `Loaded ${files.length} files from ${path}`);
  const foreignCount = countForeign(context, storageId, files);
  if (foreignCount > 0) {
    env.log.warn(
      "snapshots",
      `${foreignCount} files from ${path} reach into tablets that this node lacks: load them on the other nodes too`,
    );
  }
}

/** A load succeeds without the rows of other nodes' tablets, which the operator must not take for a whole restore. */
function countForeign(context: SnapshotContext, storageId: number, files: readonly OutsideFile[]): number {
  const { tablets } = requirePlacement(context, storageId).tablets;
  const foreign = tablets.filter(({ replicas }) => !replicas.some(({ host }) => host === context.host));
  return files.filter((file) => foreign.some((tablet) => boundsWithin(tablet, file))).length;
}
