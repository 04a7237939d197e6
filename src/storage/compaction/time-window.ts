/**
 * Time-window compaction. A file belongs to the window of its newest write, and files of different windows are never
 * merged, so data that expires together is dropped by the file. The newest window is size-tiered; each older one
 * ends up as a single file.
 */
import type { OptionMap } from "../../model/schema/table-options.ts";
import { type FileFacts, maxThreshold, type Strategy } from "./plan.ts";
import { sizeTiered } from "./size-tiered.ts";

const unitSeconds: Readonly<Record<string, number>> = { MINUTES: 60, HOURS: 3600, DAYS: 86_400 };

export const timeWindow: Strategy = {
  next(files, options) {
    const [newest = [], ...older] = windowsOf(files, options);
    const unmerged = older.find((window) => window.length > 1)?.sort((left, right) => left.bytes - right.bytes);
    return (
      sizeTiered.next(newest, options) ?? (unmerged && { inputs: unmerged.slice(0, maxThreshold(options)), level: 0 })
    );
  },
  whole: (files, options) => windowsOf(files, options).map((inputs) => ({ inputs, level: 0 })),
};

/** Newest first. */
function windowsOf<File extends FileFacts>(files: readonly File[], options: OptionMap): File[][] {
  const seconds =
    (unitSeconds[options.compaction_window_unit ?? "DAYS"] as number) * Number(options.compaction_window_size ?? 1);
  const width = seconds * (options.timestamp_resolution === "MILLISECONDS" ? 1e3 : 1e6);
  const windows = Map.groupBy(files, (file) => Math.floor(Number(file.newestTimestamp) / width));
  return [...windows].sort(([left], [right]) => right - left).map(([, members]) => members);
}
