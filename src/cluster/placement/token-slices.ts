/** The token space cut into equal slices, which is how both tablets and the shards of a ring node divide it. */
import { minToken } from "../../model/cluster/tablet-map.ts";

const tokenCount = 2n ** 64n;

/** With a node's shard count, this is the shard that drivers compute when no high bits are ignored. */
export function sliceOf(token: bigint, sliceCount: number): number {
  return Number(((token - minToken) * BigInt(sliceCount)) / tokenCount);
}

export function lastTokenOfSlice(slice: number, sliceCount: number): bigint {
  return (BigInt(slice + 1) * tokenCount - 1n) / BigInt(sliceCount) + minToken;
}
