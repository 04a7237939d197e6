/**
 * Where a SELECT goes on: a version byte, three 32-bit counts and the engine's position. It holds no resource, so any
 * shard or node can continue from it, and it comes back from the client, so nothing in it is trusted.
 */
import { readInt32, writeInt32 } from "../../model/byte-span.ts";
import { isPosition } from "../../model/data/position.ts";
import { type Position, unlimited } from "../../model/data/read.ts";
import { invalid } from "../../model/errors.ts";

/** A point between two rows of a statement's ranges. */
export interface Place {
  /** The index of one of the statement's partitions or token ranges. */
  readonly range: number;
  /** Undefined at the start of the range. */
  readonly after: Position | undefined;
  /** The results given from the position's partition, where the engine cannot count them. */
  readonly partitionRows: number;
}

export interface PagingState extends Place {
  /** What is left of LIMIT. */
  readonly rowsLeft: number;
}

export const firstPage: PagingState = { range: 0, after: undefined, partitionRows: 0, rowsLeft: unlimited };

const version = 1;
const offsets = { rowsLeft: 1, range: 5, partitionRows: 9, position: 13 } as const;

/** Undefined once the rows given use up the limit. */
export function encodePagingState(place: Place, limit: number, rowsGiven: number): Uint8Array | undefined {
  const rowsLeft = limit === unlimited ? limit : limit - rowsGiven;
  if (rowsLeft <= 0) return undefined;
  const bytes = new Uint8Array(offsets.position + (place.after?.length ?? 0));
  bytes[0] = version;
  writeInt32(bytes, offsets.rowsLeft, rowsLeft);
  writeInt32(bytes, offsets.range, place.range);
  writeInt32(bytes, offsets.partitionRows, place.partitionRows);
  if (place.after) bytes.set(place.after, offsets.position);
  return bytes;
}

export function decodePagingState(bytes: Uint8Array, rangeCount: number): PagingState {
  if (bytes.length >= offsets.position && bytes[0] === version) {
    const rowsLeft = readInt32(bytes, offsets.rowsLeft);
    const range = readInt32(bytes, offsets.range);
    const partitionRows = readInt32(bytes, offsets.partitionRows);
    const after = bytes.length > offsets.position ? bytes.subarray(offsets.position) : undefined;
    const countsFit = rowsLeft > 0 && range >= 0 && range < rangeCount && partitionRows >= 0;
    if (countsFit && (after === undefined || isPosition(after))) return { rowsLeft, range, after, partitionRows };
  }
  throw invalid("Invalid value for the paging state");
}
