import type { Table } from "../../model/schema/table.ts";
import { graceEndOf } from "../../storage/compaction/planner.ts";

/**
 * Whether a mutation that has waited in a hint or the batch log since then may still be applied. Once it is as old as
 * the table's grace period, a tombstone that covers it may have been purged, and it would bring a deleted row back.
 */
export function mayStillDeliver(table: Table, writtenAtMs: number, nowMs: number): boolean {
  return Math.floor(writtenAtMs / 1000) > graceEndOf(table.options, Math.floor(nowMs / 1000));
}
