/** Picks a tablet's next compaction: expired files, then reshaping, then the strategy's merge, then old tombstones. */
import type { OptionMap, TableOptions } from "../../model/schema/table-options.ts";
import { leveled } from "./leveled.ts";
import { type FileFacts, maxThreshold, overlap, type Plan, type Strategy } from "./plan.ts";
import { sizeTiered } from "./size-tiered.ts";
import { timeWindow } from "./time-window.ts";

export interface TabletFacts<File> {
  readonly files: readonly File[];
  readonly options: TableOptions;
  readonly oldestInMemtables: bigint;
  readonly nowSeconds: number;
}

export function nextPlan<File extends FileFacts>(tablet: TabletFacts<File>): Plan<File> | undefined {
  const { compaction } = tablet.options;
  if (compaction.enabled?.toLowerCase() === "false" || compaction.class === "NullCompactionStrategy") return undefined;
  const settled = tablet.files.filter((file) => !file.role.offStrategy);
  return (
    dropExpired(tablet) ??
    reshapePlans(tablet.files, compaction)[0] ??
    strategyOf(compaction).next(settled, compaction) ??
    shedTombstones(tablet)
  );
}

export function majorPlans<File extends FileFacts>(files: readonly File[], options: OptionMap): Plan<File>[] {
  return files.length === 0 ? [] : strategyOf(options).whole(files, options);
}

/** Files that arrive in bulk are merged among themselves first, so they enter the strategy like one large flush. */
export function reshapePlans<File extends FileFacts>(files: readonly File[], options: OptionMap): Plan<File>[] {
  const arrived = files.filter((file) => file.role.offStrategy);
  return majorPlans(arrived, options).map(({ inputs }) => ({
    inputs: inputs.slice(0, maxThreshold(options)),
    level: 0,
  }));
}

/** Tombstones made before this time may be purged. */
export function graceEndOf(
  { tombstone_gc, gc_grace_seconds }: TableOptions,
  nowSeconds: number,
  repairedAtSeconds = 0,
): number {
  switch (tombstone_gc.mode) {
    case "timeout":
      return Math.max(0, nowSeconds - gc_grace_seconds);
    case "immediate":
      return nowSeconds + 1;
    case "repair":
      return Math.max(0, repairedAtSeconds - Number(tombstone_gc.propagation_delay_in_seconds));
    case "disabled":
      return 0;
  }
}

/** A tablet bounds a compaction's temporary space, which is all that the incremental strategy adds to size tiers. */
function strategyOf(options: OptionMap): Strategy {
  if (options.class === "LeveledCompactionStrategy") return leveled;
  return options.class === "TimeWindowCompactionStrategy" ? timeWindow : sizeTiered;
}

function dropExpired<File extends FileFacts>(tablet: TabletFacts<File>): Plan<File> | undefined {
  const hasLiveData = (file: File) => file.properties.latestExpiry > tablet.nowSeconds;
  const coversNothing = (file: File) =>
    file.newestTimestamp < tablet.oldestInMemtables &&
    !tablet.files.some(
      (other) => hasLiveData(other) && overlap(file, other) && other.oldestTimestamp <= file.newestTimestamp,
    );
  const inputs = tablet.files.filter((file) => !hasLiveData(file) && isPastGrace(file, tablet) && coversNothing(file));
  return inputs.length > 0 ? { inputs, level: 0, dropsInputs: true } : undefined;
}

/** A file that no merge will come to is rewritten alone, at most once an interval, if much of it may be dead. */
function shedTombstones<File extends FileFacts>(tablet: TabletFacts<File>): Plan<File> | undefined {
  const {
    tombstone_threshold = 0.2,
    tombstone_compaction_interval = 86_400,
    class: strategy,
  } = tablet.options.compaction;
  // Rewriting a window whose cells are about to expire together would be wasted.
  if (strategy === "TimeWindowCompactionStrategy" && !("tombstone_threshold" in tablet.options.compaction))
    return undefined;
  const due = tablet.files.find((file) => {
    const { perishableCount, entryCount, writtenAtMs } = file.properties;
    const isOld = tablet.nowSeconds - writtenAtMs / 1000 > Number(tombstone_compaction_interval);
    return isOld && perishableCount > entryCount * Number(tombstone_threshold) && isPastGrace(file, tablet);
  });
  return due && { inputs: [due], level: due.role.level };
}

function isPastGrace(file: FileFacts, { options, nowSeconds }: TabletFacts<unknown>): boolean {
  return file.properties.latestDeletion < graceEndOf(options, nowSeconds);
}
