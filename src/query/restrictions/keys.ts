/**
 * Keys and slices as restrictions yield them, and how they reach the builders. A key may name bind markers in place
 * of holding bytes, so the usual statement has its keys made when it is prepared and allocates none when it runs.
 */
import type { KeyBuilder, Side } from "../../model/data/builders.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import type { BoundValues } from "../request.ts";

/** One column's value: its bytes, or the index of a marker that is bound to neither null nor unset. */
export type KeyPart = Uint8Array | number;

/** A partition key, or a prefix of a clustering key. */
export type Key = readonly KeyPart[];

export interface Bound {
  readonly prefix: Key;
  readonly side: Side;
}

/** Consecutive rows of a partition, in storage order. There are none if the start lies past the end. */
export interface Slice {
  readonly start: Bound;
  readonly end: Bound;
}

/** All rows that start with the prefix. */
export function sliceOfPrefix(prefix: Key): Slice {
  return { start: { prefix, side: "before" }, end: { prefix, side: "after" } };
}

export function bytesOfPart(part: KeyPart, { bytes, spans }: BoundValues): Uint8Array {
  if (typeof part !== "number") return part;
  const start = spans[2 * part] as number;
  return bytes.subarray(start, start + (spans[2 * part + 1] as number));
}

/** Makes this the builders' current partition. */
export function loadPartitionKey(builder: KeyBuilder, key: Key, { bytes, spans }: BoundValues): void {
  builder.beginPartition(key.length);
  for (let index = 0; index < key.length; index++) {
    const part = key[index] as KeyPart;
    if (typeof part !== "number") builder.addPartitionComponent(part, 0, part.length);
    else builder.addPartitionComponent(bytes, spans[2 * part] as number, spans[2 * part + 1] as number);
  }
}

/** Makes this the builders' current clustering prefix. */
export function loadClustering(builder: KeyBuilder, table: Table, prefix: Key, { bytes, spans }: BoundValues): void {
  builder.clearClustering();
  for (let index = 0; index < prefix.length; index++) {
    const part = prefix[index] as KeyPart;
    const column = table.clusteringKey[index] as Column;
    if (typeof part !== "number") builder.addClustering(column, part, 0, part.length);
    else builder.addClustering(column, bytes, spans[2 * part] as number, spans[2 * part + 1] as number);
  }
}
