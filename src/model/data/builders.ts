/**
 * How a statement turns values into the engine's bytes. A shard has one set of builders, which write straight into
 * WASM memory: build from start to finish without an `await`. Values are in the native protocol's form and must
 * already be valid for their type.
 */
import type { ByteSpan } from "../byte-span.ts";
import type { Column, Table } from "../schema/table.ts";
import type { Position, Projection, ReadCommand, ReadLimits } from "./read.ts";

/** Microseconds. A `bigint` is needed only beyond the safe integers. The least 64-bit value is not allowed. */
export type Timestamp = number | bigint;

/** Changes to one partition of one table. The same bytes go to the commit log, the memtable and other shards. */
export type Mutation = ByteSpan;

/** The place just before or just after all rows that start with a clustering prefix, in storage order. */
export type Side = "before" | "after";

export interface Builders {
  readonly key: KeyBuilder;
  readonly mutation: MutationBuilder;
  readonly read: ReadBuilder;
}

/** Holds the current partition key and clustering prefix, which the other builders refer to. */
export interface KeyBuilder {
  /** Starts a partition key of so many components, with an empty clustering prefix. */
  beginPartition(componentCount: number): void;
  /** Refuses a key that is too long. */
  addPartitionComponent(bytes: Uint8Array, start: number, length: number): void;
  /** The token of the completed partition key. */
  token(): bigint;
  clearClustering(): void;
  /** Refuses a key that is too long. Descending columns are taken care of. */
  addClustering(column: Column, bytes: Uint8Array, start: number, length: number): void;
}

/** Rows and cells may come in any order and may repeat; they are reconciled as stored ones are. */
export interface MutationBuilder {
  /** Starts a mutation of the current partition. A TTL of 0 is none. */
  begin(table: Table, timestamp: Timestamp, ttlSeconds: number, nowSeconds: number): void;
  deletePartition(): void;
  /** A range deletion is these two calls, each at the then current clustering prefix. An empty range does nothing. */
  beginRangeDeletion(side: Side): void;
  endRangeDeletion(side: Side): void;

  /** Starts the row at the current clustering key. */
  beginRow(): void;
  beginStaticRow(): void;
  /** Makes the row exist whatever becomes of its cells, as INSERT does. Fastest before the cells, in id order. */
  markLive(): void;
  deleteRow(): void;
  setCell(column: Column, bytes: Uint8Array, start: number, length: number): void;
  /** Deletes a cell, or all elements of a multi-cell or counter column. */
  deleteColumn(column: Column): void;
  /** Deletes the elements older than this mutation, so that those it sets replace them. */
  clearElements(column: Column): void;
  /**
   * The key is a set's element (with an empty value), a map's key, a list cell's id (any bytes that sort in list
   * order), a user type's field index (two bytes, big-endian) or a counter shard's id.
   */
  setElement(column: Column, key: Uint8Array, value: Uint8Array): void;
  deleteElement(column: Column, key: Uint8Array): void;
  endRow(): void;

  /** Valid until the next `begin`. */
  finish(): Mutation;
}

export interface ReadBuilder {
  /** Starts a read of the current partition: all of its rows unless slices are added. */
  beginPartition(table: Table, projection: Projection, reversed: boolean): void;
  /** Starts a read of all rows from the first token to the last, both included. */
  beginScan(table: Table, projection: Projection, firstToken: bigint, lastToken: bigint): void;
  /**
   * A slice is these two calls, each at the then current clustering prefix, in storage order also when the read is
   * reversed. Slices may be empty, overlap and come in any order.
   */
  beginSlice(side: Side): void;
  endSlice(side: Side): void;
  /** Valid until the next `begin…`. Refuses a position that no read could have given. */
  finish(limits: ReadLimits, nowSeconds: number, after: Position | undefined): ReadCommand;
}
