/** Takes SSTables from outside, such as a snapshot's, into the tablets whose tokens they hold. */

import type { Tablet } from "../../model/cluster/tablet-map.ts";
import { overloaded } from "../../model/errors.ts";
import type { ColumnChange } from "../../model/schema/dropped-cells.ts";
import { errorCodeOf } from "../../platform/system-error.ts";
import type { StorageContext } from "../context.ts";
import { SSTable } from "../sstable/sstable.ts";
import type { FileRole } from "./manifest.ts";
import type { TabletStore } from "./tablet-store.ts";

const copyShares = 2;

/** The tokens are in decimal, and bound the part of the file that counts. */
export interface OutsideFile {
  readonly path: string;
  readonly firstToken: string;
  readonly lastToken: string;
}

export function boundsWithin(tablet: Tablet, file: OutsideFile): FileRole["bounds"] {
  const first = BigInt(file.firstToken) > tablet.firstToken ? BigInt(file.firstToken) : tablet.firstToken;
  const last = BigInt(file.lastToken) < tablet.lastToken ? BigInt(file.lastToken) : tablet.lastToken;
  return first <= last ? [String(first), String(last)] : undefined;
}

export async function verifyOutsideFile(context: StorageContext, { path }: OutsideFile): Promise<void> {
  const file = await SSTable.open(context, path, { level: 0 });
  await file.verify().finally(() => file.close());
}

/** The tablet gets all of its share or none. Files are shared by hard links unless their columns need new ids. */
export async function adopt(
  context: StorageContext,
  store: TabletStore,
  tablet: Tablet,
  files: readonly OutsideFile[],
  columnChanges: readonly ColumnChange[],
): Promise<void> {
  const copy = async (path: string, role: FileRole) => {
    const source = await SSTable.open(context, path, role);
    const job = {
      sources: [source],
      table: store.table,
      columnChanges,
      shares: () => (store.isClosed ? 0 : copyShares),
    };
    const written = await store.fileSet.write(job, { level: 0, offStrategy: true }).finally(() => source.close());
    if (!written) throw closedMeanwhile();
    return written.files;
  };
  const share = async (path: string, role: FileRole) => {
    try {
      return [await store.fileSet.link(path, role)];
    } catch (error) {
      if (errorCodeOf(error) === "EXDEV") return copy(path, role);
      throw error;
    }
  };
  const isDone = await store.upkeep(async () => {
    const added: SSTable[] = [];
    try {
      for (const file of files) {
        const bounds = boundsWithin(tablet, file);
        if (bounds)
          added.push(
            ...(await (columnChanges.length > 0 ? copy : share)(file.path, { level: 0, offStrategy: true, bounds })),
          );
      }
    } catch (error) {
      await store.fileSet.discard(added);
      throw error;
    }
    await store.fileSet.commit({ added, removed: [] });
    return true;
  });
  if (!isDone) throw closedMeanwhile();
}

function closedMeanwhile(): Error {
  return overloaded("The table was dropped or truncated, or the node stopped, while files were being loaded");
}
