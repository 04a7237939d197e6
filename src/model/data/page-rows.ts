/** Takes a page apart, for statements that compute on rows instead of passing them on. */
import { readInt32 } from "../byte-span.ts";
import type { Page } from "./read.ts";

export type Row = (Uint8Array | null)[];

/** The values are views of the page, and valid as long as it is. */
export function decodeRows(page: Page, outputCount: number): Row[] {
  const rows: Row[] = [];
  let at = page.start;
  while (rows.length < page.rowCount) {
    const row: Row = [];
    while (row.length < outputCount) {
      const length = readInt32(page.bytes, at);
      at += 4;
      row.push(length < 0 ? null : page.bytes.subarray(at, at + length));
      if (length > 0) at += length;
    }
    rows.push(row);
  }
  return rows;
}

export interface Element {
  /** As `MutationBuilder.setElement` takes it. */
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly timestamp: bigint;
  /** The seconds left, or 0 for an element that does not expire. */
  readonly ttlSeconds: number;
}

/** Reads an `elements` output. */
export function decodeElements(output: Uint8Array | null): Element[] {
  if (output === null) return [];
  const view = new DataView(output.buffer, output.byteOffset, output.length);
  let at = 4;
  const nextBytes = () => {
    const start = at + 4;
    at = start + view.getInt32(at);
    return output.subarray(start, at);
  };
  return Array.from({ length: view.getInt32(0) }, () => {
    const key = nextBytes();
    const value = nextBytes();
    at += 12;
    return { key, value, timestamp: view.getBigInt64(at - 12), ttlSeconds: view.getInt32(at - 4) };
  });
}
