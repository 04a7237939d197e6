/** The file that makes a directory of SSTables a snapshot. It is written last, so a half-made snapshot has none. */
import { join } from "node:path";
import type { TabletDefinition } from "../../model/cluster/tablet-map.ts";
import { corruption, invalid } from "../../model/errors.ts";
import type { TableDefinition } from "../../model/schema/table.ts";
import { readWholeFile, replaceFile } from "../../platform/durable-file.ts";
import type { Disk } from "../../platform/env.ts";
import type { LinkedFile } from "../../storage/maintenance.ts";

export const manifestName = "manifest.json";
export const schemaName = "schema.cql";
const formatVersion = 1;

export interface SnapshotManifest {
  readonly takenAtMs: number;
  /** The files name columns by the ids in here. */
  readonly table: TableDefinition;
  readonly tablets: readonly TabletDefinition[];
  readonly files: readonly LinkedFile[];
}

export function writeManifest(disk: Disk, directory: string, manifest: SnapshotManifest): Promise<void> {
  const content = { version: formatVersion, ...manifest };
  const json = JSON.stringify({ checksum: checksumOf(content), ...content });
  return replaceFile(disk, join(directory, manifestName), Buffer.from(`${json}\n`));
}

export async function readManifest(disk: Disk, directory: string): Promise<SnapshotManifest | undefined> {
  const path = join(directory, manifestName);
  const bytes = await readWholeFile(disk, path);
  if (!bytes) return undefined;
  const { checksum, ...content } = parse(bytes);
  if (checksum !== checksumOf(content)) throw corruption(`${path} is damaged: it fails its checksum`);
  if (content.version !== formatVersion) {
    throw invalid(`${path} has format ${content.version}, which needs a newer Messina`);
  }
  const manifest = content as unknown as SnapshotManifest;
  const stray = manifest.files.find(({ name }) => !/^[\w-]+\.sst$/.test(name));
  if (stray) throw invalid(`${path} names ${JSON.stringify(stray.name)}, which is not an SSTable beside it`);
  return manifest;
}

/** What is not a JSON object has no checksum. */
function parse(bytes: Uint8Array): Record<string, unknown> {
  try {
    return { ...JSON.parse(new TextDecoder().decode(bytes)) };
  } catch {
    return {};
  }
}

/** Of the compact form, so that a tool may indent the file. */
function checksumOf(content: object): number {
  return Bun.hash.crc32(JSON.stringify(content));
}
