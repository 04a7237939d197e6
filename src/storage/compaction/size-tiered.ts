/** Size-tiered compaction merges files of about the same size, once there are enough of them. */

/** Files below this count as one size. A tablet's flushes are small, so it is far lower than a whole table would use. */
const defaultMinFileBytes = 1 << 20;

/** Gives the fullest tier's smallest files, or none if no tier is ripe. */
export function chooseSizeTiered<File extends { readonly bytes: number }>(
  files: readonly File[],
  options: Readonly<Record<string, string>>,
): File[] {
  const minCount = Number(options.min_threshold ?? 4);
  if (files.length < minCount || options.enabled?.toLowerCase() === "false") return [];
  const fullest = tiersOf(files, options).reduce((best, tier) => (tier.length > best.length ? tier : best));
  return fullest.length < minCount ? [] : fullest.slice(0, Number(options.max_threshold ?? 32));
}

function tiersOf<File extends { readonly bytes: number }>(
  files: readonly File[],
  options: Readonly<Record<string, string>>,
): File[][] {
  const low = Number(options.bucket_low ?? 0.5);
  const high = Number(options.bucket_high ?? 1.5);
  const minFileBytes = Number(options.min_sstable_size ?? defaultMinFileBytes);
  const tiers: File[][] = [];
  let tierBytes = 0;
  for (const file of files.toSorted((left, right) => left.bytes - right.bytes)) {
    const tier = tiers.at(-1);
    const average = tierBytes / (tier?.length ?? 1);
    const fits =
      file.bytes < minFileBytes || (file.bytes <= average * high && (tier?.[0]?.bytes ?? 0) >= average * low);
    if (tier && fits) {
      tier.push(file);
      tierBytes += file.bytes;
    } else {
      tiers.push([file]);
      tierBytes = file.bytes;
    }
  }
  return tiers;
}
