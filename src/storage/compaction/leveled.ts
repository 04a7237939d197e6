/**
 * Leveled compaction. Flushes land in level 0. Every higher level is a run of small files with token ranges of their
 * own, and may hold `fanout_size` times the bytes of the one below, so a read meets at most one file a level.
 */
import type { OptionMap } from "../../model/schema/table-options.ts";
import { type FileFacts, maxThreshold, minThreshold, overlap, type Plan, type Strategy, totalBytes } from "./plan.ts";
import { sizeTiered } from "./size-tiered.ts";

export const leveled: Strategy = {
  next(files, options) {
    const levels = Map.groupBy(files, (file) => file.role.level);
    const flushed = levels.get(0) ?? [];
    // A full level goes first, or level 1 would grow without bound while flushes keep coming.
    for (const [level, members] of [...levels].sort(([left], [right]) => right - left)) {
      if (level === 0 || totalBytes(members) <= capacityOf(level, options)) continue;
      const moves = members.map((file) => moveUp([file], level + 1, files, options));
      const cheapest = moves.reduce((best, move) => (costOf(move) < costOf(best) ? move : best));
      return sizeTiered.next(flushed.length > maxThreshold(options) ? flushed : [], options) ?? cheapest;
    }
    if (flushed.length < minThreshold(options)) return undefined;
    // Small flushes first grow among themselves, since each move up rewrites all of level 1.
    const isWorthMoving = totalBytes(flushed) * fanoutOf(options) >= totalBytes(levels.get(1) ?? []);
    return isWorthMoving
      ? moveUp(flushed.slice(0, maxThreshold(options)), 1, files, options)
      : sizeTiered.next(flushed, options);
  },

  whole(files, options) {
    let level = 1;
    while (capacityOf(level, options) < totalBytes(files)) level++;
    return [{ inputs: files, level, maxFileBytes: fileBytesOf(options) }];
  },
};

function moveUp<File extends FileFacts>(
  moving: readonly File[],
  level: number,
  all: readonly File[],
  options: OptionMap,
): Plan<File> {
  const span = {
    firstToken: moving.map((file) => file.firstToken).reduce((least, token) => (token < least ? token : least)),
    lastToken: moving.map((file) => file.lastToken).reduce((most, token) => (token > most ? token : most)),
  };
  const displaced = all.filter((file) => file.role.level === level && overlap(file, span));
  return { inputs: [...moving, ...displaced], level, maxFileBytes: fileBytesOf(options) };
}

/** The bytes rewritten for each byte that moves up. */
function costOf({ inputs }: Plan<FileFacts>): number {
  return totalBytes(inputs) / totalBytes(inputs.slice(0, 1));
}

function capacityOf(level: number, options: OptionMap): number {
  return fileBytesOf(options) * fanoutOf(options) ** level;
}

function fileBytesOf(options: OptionMap): number {
  return Number(options.sstable_size_in_mb ?? 160) * 1024 * 1024;
}

function fanoutOf(options: OptionMap): number {
  return Math.max(2, Number(options.fanout_size ?? 10));
}
