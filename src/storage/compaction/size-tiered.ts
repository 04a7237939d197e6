/** Size-tiered compaction merges files of about the same size, once there are enough of them. */
import type { OptionMap } from "../../model/schema/table-options.ts";
import { type FileFacts, maxThreshold, minThreshold, type Strategy, totalBytes } from "./plan.ts";

/** Files below this count as one size. A tablet's flushes are small, so it is far lower than a whole table would use. */
const defaultMinFileBytes = 1 << 20;

export const sizeTiered: Strategy = {
  next(files, options) {
    if (files.length < minThreshold(options)) return undefined;
    const fullest = tiersOf(files, options).reduce((best, tier) => (tier.length > best.length ? tier : best));
    return fullest.length < minThreshold(options)
      ? undefined
      : { inputs: fullest.slice(0, maxThreshold(options)), level: 0 };
  },
  whole: (files) => [{ inputs: files, level: 0 }],
};

/** Smallest first, within a tier and among them. */
function tiersOf<File extends FileFacts>(files: readonly File[], options: OptionMap): File[][] {
  const low = Number(options.bucket_low ?? 0.5);
  const high = Number(options.bucket_high ?? 1.5);
  const minFileBytes = Number(options.min_sstable_size) || defaultMinFileBytes;
  const fits = ({ bytes }: File, tier: readonly File[]) => {
    const average = totalBytes(tier) / tier.length;
    return bytes < minFileBytes || (bytes <= average * high && totalBytes(tier.slice(0, 1)) >= average * low);
  };
  const tiers: File[][] = [];
  for (const file of files.toSorted((left, right) => left.bytes - right.bytes)) {
    const tier = tiers.at(-1);
    if (tier && fits(file, tier)) tier.push(file);
    else tiers.push([file]);
  }
  return tiers;
}
