/**
 * Ids of list cells, whose byte order is the list's order, so that appending and prepending need no read.
 *
 * An id is a timestamp of the shard, which rises with each operation, also within a batch; the place within the
 * operation; and random bytes that tell shards apart. Prepending counts time backwards, so later ids sort earlier, and
 * all before the appended ones.
 */
import type { QueryContext } from "../context.ts";

const placeOffset = 8;
const randomOffset = 12;
const idBytes = 16;
const middle = 2n ** 63n;

export type ListEnd = "front" | "back";

/** The ids of so many new cells, in list order. */
export function newListIds({ coordinator, env }: QueryContext, count: number, end: ListEnd): Uint8Array[] {
  const now = BigInt(coordinator.nextTimestamp());
  const stem = Buffer.alloc(idBytes);
  stem.writeBigUInt64BE(end === "back" ? middle + now : middle - now);
  env.random.fill(stem.subarray(randomOffset));
  return Array.from({ length: count }, (_, place) => {
    const id = Buffer.from(stem);
    id.writeUInt32BE(place, placeOffset);
    return id;
  });
}
