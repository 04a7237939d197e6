/** The one file that says which SSTables a tablet consists of. Replacing it changes the set atomically. */
import { join } from "node:path";
import { corruption, startupError } from "../../model/errors.ts";
import { readWholeFile, replaceFile } from "../../platform/durable-file.ts";
import type { Disk } from "../../platform/env.ts";
import type { LogPosition } from "../commit-log/format.ts";

export const manifestName = "manifest";
const formatVersion = 1;
const checksumDigits = 8;

/** A file's place in its tablet. */
export interface FileRole {
  /** For leveled compaction. */
  readonly level: number;
  /** Of a file that came from elsewhere, and waits to be reshaped before the strategy sees it. */
  readonly offStrategy?: true;
  /**
   * The first and last token, in decimal, of the part of a shared file that counts. They travel with the file and
   * never widen: beyond them it may hold rows that have since been deleted, and their tombstones purged.
   */
  readonly bounds?: readonly [string, string];
}

export interface ManifestEntry extends FileRole {
  readonly name: string;
}

export interface Manifest {
  readonly files: readonly ManifestEntry[];
  /** The last record that the files hold. Replaying it or an earlier one could bring back what was purged since. */
  readonly flushedThrough: LogPosition | null;
}

export function writeManifest(disk: Disk, directory: string, manifest: Manifest): Promise<void> {
  const json = Buffer.from(`${JSON.stringify({ version: formatVersion, ...manifest })}\n`);
  return replaceFile(disk, join(directory, manifestName), Buffer.concat([Buffer.from(`${checksumOf(json)} `), json]));
}

export async function readManifest(disk: Disk, directory: string): Promise<Manifest | undefined> {
  const path = join(directory, manifestName);
  const bytes = await readWholeFile(disk, path);
  if (!bytes) return undefined;
  const json = Buffer.from(bytes.subarray(checksumDigits + 1));
  if (Buffer.from(bytes.subarray(0, checksumDigits + 1)).toString() !== `${checksumOf(json)} `) {
    throw corruption(`${path} is damaged: it fails its checksum`);
  }
  const { version, files, flushedThrough }: Manifest & { version: number } = JSON.parse(json.toString());
  if (version !== formatVersion) throw startupError(`${path} has format ${version}, which needs a newer Messina`);
  return { files, flushedThrough };
}

function checksumOf(json: Uint8Array): string {
  return Bun.hash.crc32(json).toString(16).padStart(checksumDigits, "0");
}
