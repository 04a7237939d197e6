/** Takes a stored key apart, as `wasm/keys/layout.ts` lays it out. */
import type { Table } from "../../schema/table.ts";
import { dataViewOf, emptyValue } from "../../types/scalars.ts";
import { ComparableReader } from "./comparable.ts";

/** A key's last byte. Those of rows aside, each marks a bound at which the active tombstone changes. */
export const terminators = {
  /** Never stored: ahead of everything in the partition. */
  aheadOfPartition: 0x00,
  partitionStart: 0x01,
  staticRow: 0x10,
  beforePrefix: 0x20,
  row: 0x38,
  afterPrefix: 0x60,
  partitionEnd: 0xfe,
  /** Never stored. */
  pastPartition: 0xff,
} as const;

const tokenBytes = 8;
const partitionKeyOffset = tokenBytes + 2;

export function tokenOfKey(key: Uint8Array): bigint {
  return dataViewOf(key).getBigUint64(0) - 2n ** 63n;
}

/** The part that all keys of the partition share. */
export function partitionOf(key: Uint8Array): Uint8Array {
  return key.subarray(0, partitionKeyOffset + dataViewOf(key).getUint16(tokenBytes));
}

export function keyInPartition(key: Uint8Array, terminator: number): Uint8Array {
  return Buffer.concat([partitionOf(key), Uint8Array.of(terminator)]);
}

export function decodePartitionKey(table: Table, key: Uint8Array): Uint8Array[] {
  const bytes = partitionOf(key).subarray(partitionKeyOffset);
  if (table.partitionKey.length === 1) return [bytes];
  let at = 0;
  return table.partitionKey.map(() => {
    const start = at + 2;
    const end = start + dataViewOf(bytes).getUint16(at);
    at = end + 1;
    return bytes.subarray(start, end);
  });
}

/** A bound's may be a prefix. A static row and the two ends of a partition have none. */
export function decodeClustering(table: Table, key: Uint8Array): Uint8Array[] {
  const reader = new ComparableReader(key.subarray(partitionOf(key).length, terminatorOffsetOf(key)));
  return table.clusteringKey.flatMap(({ type, descending }) =>
    reader.isAtEnd ? [] : [reader.component(type, descending) ?? emptyValue],
  );
}

/** Whether a bound lies before (-1) or after (1) the rows that share its clustering values. */
export function weightOfBound(key: Uint8Array): -1 | 1 {
  return (key[terminatorOffsetOf(key)] as number) < terminators.row ? -1 : 1;
}

/** Where a deletion was cut just past a key, the bound is that key and a zero. */
function terminatorOffsetOf(key: Uint8Array): number {
  return Math.max(
    partitionOf(key).length,
    key.findLastIndex((byte) => byte !== 0),
  );
}
