/** What a read asks of the engine, and what it gets back. */
import { type ByteSpan, copyOf } from "../byte-span.ts";
import type { Column } from "../schema/table.ts";

/** One value of each result row. */
export type Output =
  /** Any column as CQL shows it: collections and user types assembled, counters summed. */
  | { readonly kind: "value"; readonly column: Column }
  /** Of a single-cell column: a `bigint` and an `int`, or null. */
  | { readonly kind: "writetime" | "ttl"; readonly column: Column }
  /** The live cells of a multi-cell or counter column, for `decodeElements`; null if there are none. */
  | { readonly kind: "elements"; readonly column: Column }
  /** The partition's token as a `bigint`. */
  | { readonly kind: "token" }
  /** The `Position` from which a read goes on after this row. */
  | { readonly kind: "position" };

/** Outputs as `compileProjection` encodes them for the engine. */
export type Projection = Uint8Array;

/** Self-contained bytes that any replica can run. */
export type ReadCommand = ByteSpan;

/** Where a read stopped. It holds no resource, so it serves as a paging state. */
export type Position = Uint8Array;

export const unlimited = 0x7fff_ffff;

/** A page ends at the first limit reached. Each is at least 1. */
export interface ReadLimits {
  readonly rows: number;
  /** Counted across pages. */
  readonly rowsPerPartition: number;
  /** The row that crosses this limit is still included. */
  readonly bytes: number;
  /** Dead rows and range tombstones. */
  readonly tombstones: number;
}

/** Rows as the native protocol lays them out: for each output a 32-bit length (-1 for null) and its bytes. */
export interface Page extends ByteSpan {
  readonly rowCount: number;
  readonly tombstoneCount: number;
  /** If the command asked for one: 32 bits that are the same on replicas whose rows are. */
  readonly digest: number;
  /** Set when a limit ended the page, even if nothing turns out to follow. */
  readonly next: Position | undefined;
}

export function keepPage(page: Page): Page {
  const { length, rowCount, tombstoneCount, digest, next } = page;
  return { bytes: copyOf(page), start: 0, length, rowCount, tombstoneCount, digest, next };
}

export const emptyPage: Page = {
  bytes: new Uint8Array(0),
  start: 0,
  length: 0,
  rowCount: 0,
  tombstoneCount: 0,
  digest: 0,
  next: undefined,
};
