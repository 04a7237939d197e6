/**
 * Ids of list cells, whose byte order is the list's order, so that appending and prepending need no read.
 *
 * An id is the millisecond of the shard's clock; the request's default timestamp, which orders a client's requests
 * that reach different shards within that millisecond; the shard's tick within it, which orders the statements of a
 * batch; the place within the operation; and random bytes that tell shards apart. Prepending inverts the bits, so later
 * ids sort earlier, and all before the appended ones.
 */
import type { Timestamp } from "../../model/data/builders.ts";
import type { QueryContext } from "../context.ts";

const offsets = { millisecond: 0, requestTime: 6, tick: 10, place: 12, random: 16, end: 20 };
const appendedFlag = 2 ** 47;
const halfOf32Bits = 2 ** 31;

/** The ids of so many new cells, in list order. */
export function newListIds(
  { coordinator, env }: QueryContext,
  requestTimestamp: Timestamp,
  count: number,
  end: "front" | "back",
): Uint8Array[] {
  const now = coordinator.nextTimestamp();
  const tick = now % 1000;
  const lead = Math.max(-halfOf32Bits, Math.min(halfOf32Bits - 1, Number(requestTimestamp) - (now - tick)));
  const stem = Buffer.alloc(offsets.end);
  stem.writeUIntBE(appendedFlag + (now - tick) / 1000, offsets.millisecond, offsets.requestTime);
  stem.writeUInt32BE(halfOf32Bits + lead, offsets.requestTime);
  stem.writeUInt16BE(tick, offsets.tick);
  env.random.fill(stem.subarray(offsets.random));
  if (end === "front") stem.set(stem.map((byte) => ~byte));
  return Array.from({ length: count }, (_, place) => {
    const id = Buffer.from(stem);
    id.writeUInt32BE(place, offsets.place);
    return id;
  });
}
