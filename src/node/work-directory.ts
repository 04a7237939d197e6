/** The directory that a node keeps to itself, and the identity stored in it. */
import { join } from "node:path";
import type { HostId } from "../model/cluster/tablet-map.ts";
import { messageOf, startupError } from "../model/errors.ts";
import { formatUuid, parseUuid, randomUuid } from "../model/uuid.ts";
import { readWholeFile, replaceFile } from "../platform/durable-file.ts";
import type { Disk, Env, Lock } from "../platform/env.ts";
import type { Settings } from "./configuration/options.ts";
import { storageSettingsOf } from "./storage-settings.ts";

export async function lockWorkDirectory(disk: Disk, path: string): Promise<Lock> {
  let lock: Lock | undefined;
  try {
    await disk.makeDirectory(path);
    lock = await disk.lock(join(path, "lock"));
  } catch (error) {
    throw startupError(`Cannot use the work directory ${path}: ${messageOf(error)}`);
  }
  if (!lock) throw startupError(`The work directory ${path} is in use by another node`);
  return lock;
}

/** A node takes its id at its first start. */
export async function loadHostId({ disk, random }: Env, settings: Settings): Promise<HostId> {
  const path = join(settings.workdir, "host-id");
  const stored = await readWholeFile(disk, path);
  if (stored) {
    const id = parseUuid(new TextDecoder().decode(stored).trim());
    if (!id) throw startupError(`${path} is damaged: it must hold the node's UUID`);
    return formatUuid(id);
  }
  await refuseUnknownData(disk, settings, "host-id");
  const host = formatUuid(randomUuid(random));
  await replaceFile(disk, path, Buffer.from(`${host}\n`));
  return host;
}

/** Storage deletes the files that the metadata does not know, so a new node must not start on somebody's data. */
export async function refuseUnknownData(disk: Disk, settings: Settings, missing: string): Promise<void> {
  const { dataDirectory, commitLogDirectory } = storageSettingsOf(settings);
  for (const directory of [dataDirectory, commitLogDirectory]) {
    if ((await disk.list(directory)).some((name) => name !== "lost+found")) {
      const lost = join(settings.workdir, missing);
      throw startupError(
        `${directory} holds files, but ${lost} is missing: restore it, or use an empty work directory`,
      );
    }
  }
}
