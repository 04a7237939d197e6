/** Scrubs the files that an earlier scrub set aside. They are no longer part of their tablet, and they stay. */
import { join } from "node:path";
import type { Tablet } from "../../model/cluster/tablet-map.ts";
import { isFailure } from "../../model/errors.ts";
import type { StorageContext } from "../context.ts";
import { SSTable } from "../sstable/sstable.ts";
import { tableDirectoryOf } from "../tablet/directories.ts";
import type { TabletStore } from "../tablet/tablet-store.ts";
import { copyWholeBlocks } from "./scrub.ts";

/** Gives what is wrong with each file. With `salvage`, their whole blocks return to the tablet. */
export async function scrubQuarantine(
  context: StorageContext,
  store: TabletStore,
  tablet: Tablet,
  salvage: boolean,
): Promise<string[]> {
  const directory = join(tableDirectoryOf(context.settings.dataDirectory, store.table), "quarantine");
  const role = { level: 0, bounds: [String(tablet.firstToken), String(tablet.lastToken)] } as const;
  const scrubFile = async (path: string) => {
    const file = await SSTable.open(context, path, role);
    try {
      const added = salvage ? await copyWholeBlocks(store, file) : undefined;
      if (added) await store.fileSet.commit({ added, removed: [] });
      await file.verify();
    } finally {
      await file.close();
    }
  };
  const findings: string[] = [];
  for (const name of await context.env.disk.list(directory)) {
    if (!name.startsWith(`${store.table.storageId}-${tablet.id}-`)) continue;
    try {
      await store.upkeep(() => scrubFile(join(directory, name)));
    } catch (error) {
      if (!isFailure(error, "corruption")) throw error;
      context.env.log.error("scrub", error.message);
      findings.push(error.message);
    }
  }
  return findings;
}
