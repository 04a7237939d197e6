/**
 * Which stored cells a table's dropped columns take with them. A plain drop takes all cells of its id. A drop with
 * USING TIMESTAMP is a tombstone over the column: later cells stay, and show if the column is added again.
 */
import { maxTimestamp } from "../timestamp.ts";
import type { DroppedColumn, TableDefinition } from "./table.ts";

/** What a rewrite does to the cells of one column. Plain data, so that it can cross shards. */
export interface ColumnChange {
  readonly storedId: number;
  /** 0 drops all of the cells. */
  readonly id: number;
  /** The cells up to this timestamp, in decimal, are dropped. */
  readonly upToTimestamp?: string;
}

export function isAddedAgain(table: TableDefinition, { id }: DroppedColumn): boolean {
  return table.columns.some((column) => column.id === id);
}

/** The timestamp up to which a read passes over the cells of a dropped column. */
export function hiddenUpTo(table: TableDefinition, dropped: DroppedColumn): bigint {
  const { upToTimestamp } = dropped;
  return upToTimestamp !== undefined && isAddedAgain(table, dropped) ? BigInt(upToTimestamp) : maxTimestamp;
}

/** Removes the cells that can never show again. */
export function purgesOf(table: TableDefinition): ColumnChange[] {
  return table.droppedColumns.map(({ id, upToTimestamp }) =>
    upToTimestamp === undefined ? { storedId: id, id: 0 } : { storedId: id, id, upToTimestamp },
  );
}
