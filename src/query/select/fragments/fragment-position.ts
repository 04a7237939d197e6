/**
 * A fragment's place as a `Position`. Like the engine's, it starts with the count of the partition's rows and the
 * partition's key, so SELECT can page by it. Then come a zero, the active tombstones, the source and the key.
 */

import { readInt32 } from "../../../model/byte-span.ts";
import { isAfterPartition } from "../../../model/data/position.ts";
import type { Position } from "../../../model/data/read.ts";
import { keyInPartition, partitionOf, terminators } from "../../../model/data/stored/key.ts";
import { invalid } from "../../../model/errors.ts";
import { noTimestamp } from "../../../model/timestamp.ts";
import { encodeInt } from "../../../model/types/scalars.ts";
import type { FragmentPlace } from "./fragments.ts";

const countBytes = 4;
const offsets = { deletedThrough: 1, rangeTimestamp: 9, rangeDeletedAt: 17, sourceLength: 21, source: 23 } as const;
/** Sorts after the name of every source. */
const afterAllSources = "~";

export function encodePosition(
  { source, key, deletedThrough, range }: FragmentPlace,
  rowsInPartition: number,
): Position {
  const partition = partitionOf(key);
  const name = Buffer.from(source);
  const header = Buffer.alloc(offsets.source);
  header.writeBigInt64BE(deletedThrough, offsets.deletedThrough);
  header.writeBigInt64BE(range?.timestamp ?? noTimestamp, offsets.rangeTimestamp);
  header.writeUInt32BE(range?.deletedAtSeconds ?? 0, offsets.rangeDeletedAt);
  header.writeUInt16BE(name.length, offsets.sourceLength);
  return Buffer.concat([encodeInt(rowsInPartition), partition, header, name, key.subarray(partition.length)]);
}

export function decodePosition(position: Position): { place: FragmentPlace; rowsInPartition: number } {
  const rowsInPartition = readInt32(position, 0);
  const partition = partitionOf(position.subarray(countBytes));
  if (isAfterPartition(position)) return { place: placeAfterPartition(partition), rowsInPartition };
  const rest = Buffer.from(position.subarray(countBytes + partition.length));
  const sourceEnd = offsets.source + (rest.length < offsets.source ? 0 : rest.readUInt16BE(offsets.sourceLength));
  if (rest.length <= sourceEnd) throw invalid("Invalid value for the paging state");
  const timestamp = rest.readBigInt64BE(offsets.rangeTimestamp);
  const place = {
    source: rest.toString("utf8", offsets.source, sourceEnd),
    key: Buffer.concat([partition, rest.subarray(sourceEnd)]),
    deletedThrough: rest.readBigInt64BE(offsets.deletedThrough),
    range:
      timestamp === noTimestamp
        ? undefined
        : { timestamp, deletedAtSeconds: rest.readUInt32BE(offsets.rangeDeletedAt) },
  };
  return { place, rowsInPartition };
}

export function placeAfterPartition(key: Uint8Array): FragmentPlace {
  return {
    source: afterAllSources,
    key: keyInPartition(key, terminators.pastPartition),
    deletedThrough: noTimestamp,
    range: undefined,
  };
}
