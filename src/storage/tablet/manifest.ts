/** The one file that says which SSTables a tablet consists of. Replacing it changes the set atomically. */
import { join } from "node:path";
import { corruption, startupError } from "../../model/errors.ts";
import { readWholeFile, replaceFile } from "../../platform/durable-file.ts";
import type { Disk } from "../../platform/env.ts";
import type { LogPosition } from "../commit-log/format.ts";

export const manifestName = "manifest";
const formatVersion = 1;
const checksumDigits = 8;

export interface Manifest {
  readonly files: readonly string[];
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
