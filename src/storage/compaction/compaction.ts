/**
 * Carries out one plan on a tablet. A tombstone goes only if nothing could still deliver what it covers. That leaves
 * the memtables and the other files to ask, for the commit log replays nothing that has been flushed.
 */

import { purgesOf } from "../../model/schema/dropped-cells.ts";
import { maxTimestamp } from "../../model/timestamp.ts";
import type { Purge, RewriteJob } from "../sstable/rewrite.ts";
import type { SSTable } from "../sstable/sstable.ts";
import type { TabletStore } from "../tablet/tablet-store.ts";
import type { Plan } from "./plan.ts";
import { graceEndOf } from "./planner.ts";

export function oldestOf(sources: readonly { readonly oldestTimestamp: bigint }[]): bigint {
  return sources.reduce(
    (least, { oldestTimestamp }) => (oldestTimestamp < least ? oldestTimestamp : least),
    maxTimestamp,
  );
}

/** Within the tablet's `upkeep`. Gives the new files, or undefined if the tablet closed meanwhile. */
export async function compact(
  store: TabletStore,
  plan: Plan<SSTable>,
  nowSeconds: number,
  shares: () => number,
): Promise<readonly SSTable[] | undefined> {
  const added = plan.dropsInputs ? [] : await merge(store, plan, nowSeconds, () => (store.isClosed ? 0 : shares()));
  if (added) await store.fileSet.commit({ added, removed: plan.inputs });
  return added;
}

async function merge(
  store: TabletStore,
  plan: Plan<SSTable>,
  nowSeconds: number,
  shares: () => number,
): Promise<SSTable[] | undefined> {
  const { table, fileSet, files: filesBefore } = store;
  const role = { level: plan.level };
  const job: RewriteJob = {
    sources: plan.inputs,
    table,
    maxFileBytes: plan.maxFileBytes,
    columnChanges: purgesOf(table.definition),
    shares,
  };
  const written = await fileSet.write({ ...job, purge: purgeOf(store, plan, nowSeconds) }, role);
  const arrivals = [...store.memtables, ...store.files.filter((file) => !filesBefore.includes(file))];
  // A tablet that has closed no longer tells what arrived.
  if (!written || (!store.isClosed && written.newestPurged < oldestOf(arrivals))) return written?.files;
  await fileSet.discard(written.files);
  if (store.isClosed) return undefined;
  // A write came in meanwhile that a dropped tombstone may cover, so this time they all stay.
  return (await fileSet.write(job, role))?.files;
}

function purgeOf(store: TabletStore, plan: Plan<SSTable>, nowSeconds: number): Purge {
  return {
    nowSeconds,
    graceEndSeconds: store.fileSet.unreadable.length > 0 ? 0 : graceEndOf(store.table.options, nowSeconds),
    oldestInMemtables: oldestOf(store.memtables),
    otherFiles: store.files.filter((file) => !plan.inputs.includes(file)),
  };
}
