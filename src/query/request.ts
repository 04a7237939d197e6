/** One execution of a statement, as a frontend hands it over. It stays valid for as long as it is referenced. */
import type { Access } from "../coordinator/coordinator.ts";
import type { Timestamp } from "../model/data/builders.ts";

export const nullLength = -1;
export const unsetLength = -2;

/** The values of the bind markers, left where they arrived. */
export interface BoundValues {
  readonly bytes: Uint8Array;
  /** Two numbers a value: its start in `bytes`, and its length, `nullLength` or `unsetLength`. */
  readonly spans: readonly number[];
  /** One a value, if the client bound by name. The processor puts such values in marker order. */
  readonly names: readonly string[] | undefined;
}

export interface Request extends Access {
  values: BoundValues;
  /** The keyspace of unqualified names: the request's own, or else the connection's. */
  readonly keyspace: string | undefined;
  /** Rows a page; 0 asks for the whole result at once. */
  readonly pageSize: number;
  readonly pagingState: Uint8Array | undefined;
  /** The client's timestamp for writes that name none. */
  readonly timestamp: Timestamp | undefined;
  /** The client's stand-in for the current time, by which cells expire. */
  readonly nowSeconds: number | undefined;
  /** Adds a warning to the response. */
  warn(message: string): void;
}
