/** What a shard's files say of the partitions in each of its tablets. One that is in several files counts each time. */
import type { FileDescription } from "../../storage/maintenance.ts";

export interface SizeEstimate {
  readonly storageId: number;
  readonly tabletId: number;
  readonly partitionCount: number;
  /** Before compression, which is what a client that sizes its splits will read. */
  readonly plainBytes: number;
}

export function estimateSizes(files: readonly FileDescription[]): SizeEstimate[] {
  const byTablet = Map.groupBy(files, ({ storageId, tabletId }) => `${storageId}/${tabletId}`);
  return Array.from(byTablet.values(), (members) => {
    const { storageId, tabletId } = members[0] as FileDescription;
    const total = (figure: "partitionCount" | "plainBytes") =>
      Math.round(members.reduce((sum, file) => sum + file.properties[figure] * shareOf(file), 0));
    return { storageId, tabletId, partitionCount: total("partitionCount"), plainBytes: total("plainBytes") };
  });
}

/** Tokens are hashes, so the part of a shared file that counts is in proportion to its bounds. */
function shareOf({ bounds, properties: { firstToken, lastToken } }: FileDescription): number {
  if (!bounds) return 1;
  const width = (first: string, last: string) => Number(BigInt(last) - BigInt(first) + 1n);
  return Math.min(1, width(...bounds) / width(firstToken, lastToken));
}
