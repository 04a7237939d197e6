/**
 * Brings a shard's tablets up to date from the logs of the last run, and flushes them so that those logs can go.
 * Every shard reads every log and keeps what it owns now, so the number of shards is free to have changed.
 */

import type { Metadata, Placement } from "../model/cluster/metadata.ts";
import { mutationKeyOffset, storageIdOf, tokenHighAt, tokenLowAt } from "../model/data/mutation.ts";
import { type ReplayedBatch, replayLogs } from "./commit-log/replay.ts";
import type { StorageContext } from "./context.ts";
import type { Flusher } from "./flusher.ts";
import type { TabletStores } from "./tablet/tablet-stores.ts";

export async function recover(
  context: StorageContext,
  stores: TabletStores,
  flusher: Flusher,
  metadata: Metadata,
): Promise<void> {
  const { env, settings } = context;
  await stores.load(metadata);
  const placements = new Map<number, Placement | undefined>();
  let replayed = 0;
  for await (const batch of replayLogs(env.disk, settings.commitLogDirectory)) {
    replayed += applyBatch(stores, batch, (storageId) => {
      if (!placements.has(storageId))
        placements.set(storageId, stores.placementOfFound(metadata, storageId, batch.path));
      return placements.get(storageId);
    });
    if (context.memtableBytes > flusher.softLimitBytes) await flusher.flush(stores.list());
  }
  await flusher.flush(stores.list());
  if (replayed > 0) env.log.info("commitlog", `Replayed ${replayed} writes`);
}

function applyBatch(
  stores: TabletStores,
  batch: ReplayedBatch,
  placementOf: (storageId: number) => Placement | undefined,
): number {
  const cursor = { logId: batch.logId, segment: batch.segment, sequence: batch.firstSequence - 1 };
  let applied = 0;
  for (const mutation of batch.mutations) {
    cursor.sequence++;
    const placement = placementOf(storageIdOf(mutation));
    if (!placement) continue;
    const tablet = placement.tablets.ownerOf(
      tokenHighAt(mutation, mutationKeyOffset),
      tokenLowAt(mutation, mutationKeyOffset),
    );
    const store = stores.isOwn(tablet) ? stores.obtain(placement.table, tablet.id) : undefined;
    if (!store || store.hasFlushed(cursor)) continue;
    store.apply(mutation, cursor);
    applied++;
  }
  return applied;
}
