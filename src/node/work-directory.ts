/** The directories that a node keeps to itself, and the identity stored in its work directory. */
import { join } from "node:path";
import type { HostId } from "../model/cluster/tablet-map.ts";
import { messageOf, startupError } from "../model/errors.ts";
import { formatUuid, parseUuid, randomUuid } from "../model/uuid.ts";
import { readWholeFile, replaceFile } from "../platform/durable-file.ts";
import type { Disk, Env, Lock } from "../platform/env.ts";
import type { Settings } from "./configuration/options.ts";
import { storageSettingsOf } from "./storage-settings.ts";

const lockName = "lock";

/** The work directory's lock stands for the data and the commit log too, unless they were put elsewhere. */
export function directoriesToLock({ workdir, data_file_directories: [data], commitlog_directory }: Settings) {
  const directories = [
    { noun: "work directory", path: workdir, usual: "" },
    { noun: "data directory", path: data, usual: join(workdir, "data") },
    { noun: "commit log directory", path: commitlog_directory, usual: join(workdir, "commitlog") },
  ];
  if (new Set(directories.map(({ path }) => join(path, "."))).size < directories.length) {
    throw startupError("workdir, data_file_directories and commitlog_directory must be three different directories");
  }
  return directories.filter(({ path, usual }) => path !== usual);
}

export async function lockDirectory(disk: Disk, noun: string, path: string): Promise<Lock> {
  let lock: Lock | undefined;
  try {
    await disk.makeDirectory(path);
    lock = await disk.lock(join(path, lockName));
  } catch (error) {
    throw startupError(`Cannot use the ${noun} ${path}: ${messageOf(error)}`);
  }
  if (!lock) throw startupError(`The ${noun} ${path} is in use by another node`);
  return lock;
}

/** A node takes its id at its first start. */
export async function loadHostId({ disk, random }: Env, settings: Settings): Promise<HostId> {
  const path = join(settings.workdir, "host-id");
  const stored = await readWholeFile(disk, path);
  if (stored) {
    const [text = "", checksum] = new TextDecoder().decode(stored).trim().split(" ");
    const id = checksum === checksumOf(text) && parseUuid(text);
    if (!id) throw startupError(`${path} is damaged: it must hold the node's UUID and its CRC-32`);
    return formatUuid(id);
  }
  await refuseUnknownData(disk, settings, "host-id");
  const host = formatUuid(randomUuid(random));
  await replaceFile(disk, path, Buffer.from(`${host} ${checksumOf(host)}\n`));
  return host;
}

/** A flipped bit would often give another valid id. */
function checksumOf(text: string): string {
  return Bun.hash.crc32(text).toString(16);
}

/** Storage deletes the files that the metadata does not know, so a new node must not start on somebody's data. */
export async function refuseUnknownData(disk: Disk, settings: Settings, missing: string): Promise<void> {
  const { dataDirectory, commitLogDirectory } = storageSettingsOf(settings);
  for (const directory of [dataDirectory, commitLogDirectory]) {
    if ((await disk.list(directory)).some((name) => name !== "lost+found" && name !== lockName)) {
      const lost = join(settings.workdir, missing);
      throw startupError(
        `${directory} holds files, but ${lost} is missing: restore it, or use an empty work directory`,
      );
    }
  }
}
