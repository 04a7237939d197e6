/** Checks every byte of a tablet's files, and deals with the damaged ones. */
import { isFailure } from "../../model/errors.ts";
import type { StorageContext } from "../context.ts";
import { SSTable } from "../sstable/sstable.ts";
import type { UnreadableFile } from "../tablet/file-set.ts";
import type { TabletStore } from "../tablet/tablet-store.ts";

/** `report` changes nothing. The others move a damaged file to quarantine; `salvage` first copies what is whole. */
export type ScrubAction = "report" | "quarantine" | "salvage";

const scrubShares = 2;

/** Gives what is wrong with each damaged file. */
export async function scrub({ env }: StorageContext, store: TabletStore, action: ScrubAction): Promise<string[]> {
  const findings: string[] = [];
  await store.upkeep(async () => {
    for (const file of [...store.fileSet.unreadable, ...store.files]) {
      const damage = file instanceof SSTable ? await findDamage(file) : file.error;
      if (!damage) continue;
      findings.push(damage.message);
      env.log.error("scrub", damage.message);
      if (action !== "report") await setAside(store, file, action === "salvage");
    }
  });
  return findings;
}

async function findDamage(file: SSTable): Promise<Error | undefined> {
  try {
    await file.verify();
    return undefined;
  } catch (error) {
    if (isFailure(error, "corruption")) return error;
    throw error;
  }
}

async function setAside(store: TabletStore, file: SSTable | UnreadableFile, salvage: boolean): Promise<void> {
  await store.fileSet.keepInQuarantine(file.manifestEntry.name);
  const added = salvage && file instanceof SSTable ? await copyWholeBlocks(store, file) : [];
  if (added) await store.fileSet.commit({ added, removed: [file] });
}

export async function copyWholeBlocks(store: TabletStore, file: SSTable): Promise<SSTable[] | undefined> {
  const job = { sources: [file], table: store.table, salvage: true, shares: () => (store.isClosed ? 0 : scrubShares) };
  return (await store.fileSet.write(job, { level: file.role.level }))?.files;
}
