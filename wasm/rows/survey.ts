import { Cell, originalKeyColumn } from "./cell";
import { Entry } from "./entry";

const cell = new Cell();

/** The least timestamp that a tombstone elsewhere could still be needed for; the greatest value if there is none. */
export function oldestLiveTimestamp(row: Entry): i64 {
  let oldest = i64.MAX_VALUE;
  cell.open(row);
  while (cell.next()) {
    if (!cell.isDead && cell.column !== originalKeyColumn) oldest = min(oldest, cell.timestamp);
  }
  return oldest;
}
