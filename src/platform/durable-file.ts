/** Small files that are read and replaced whole. */
import { dirname } from "node:path";
import type { Disk, File } from "./env.ts";
import { errorCodeOf } from "./system-error.ts";

/**
 * After a crash the path holds either its old bytes or the new ones, and a `.tmp` file may lie beside it. Calls for
 * one path must not overlap.
 */
export async function replaceFile(disk: Disk, path: string, bytes: Uint8Array): Promise<void> {
  const temporaryPath = `${path}.tmp`;
  await writeSyncedFile(disk, temporaryPath, bytes);
  await disk.rename(temporaryPath, path);
  await disk.syncDirectory(dirname(path));
}

/** Its name is not durable yet. */
export async function writeSyncedFile(disk: Disk, path: string, bytes: Uint8Array): Promise<void> {
  const file = await disk.open(path, "create");
  try {
    await file.write(bytes, 0);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Undefined if there is no such file. */
export async function readWholeFile(disk: Disk, path: string): Promise<Uint8Array | undefined> {
  const file = await openIfPresent(disk, path);
  if (!file) return undefined;
  try {
    const bytes = new Uint8Array(await file.size());
    return bytes.subarray(0, await file.read(bytes, 0));
  } finally {
    await file.close();
  }
}

async function openIfPresent(disk: Disk, path: string): Promise<File | undefined> {
  try {
    return await disk.open(path, "read");
  } catch (error) {
    if (errorCodeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}
