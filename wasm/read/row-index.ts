import { Buffer } from "../memory/buffer";
import { Cell, originalKeyColumn } from "../rows/cell";
import { Entry } from "../rows/entry";
import { Projection } from "./command";

/** A column's first live cell. */
@unmanaged
export class Slot {
  /** The slot counts only while this equals its index's own, which saves clearing the slots for each row. */
  generation: u64;
  cell: usize;
  value: usize;
  valueLength: usize;
}

const slotBytes: usize = 24;
const cell = new Cell();

/** Finds a row's live cells by column id, after one pass over the row. */
@unmanaged
export class RowIndex {
  row: Entry = changetype<Entry>(0);
  private slots: Buffer = new Buffer();
  private generation: u64 = 1;

  clear(): void {
    this.generation++;
  }

  /** Whether the row is alive. */
  load(row: Entry, projection: Projection, now: u32): bool {
    this.clear();
    this.row = row;
    let isAlive = false;
    cell.open(row);
    for (let start = cell.at; cell.next(); start = cell.at) {
      if (!projection.shows(cell, now)) continue;
      if (cell.column !== originalKeyColumn) isAlive = true;
      const slot = this.slotFor(cell.column);
      if (slot.generation === this.generation) continue;
      slot.generation = this.generation;
      slot.cell = start;
      slot.value = cell.value;
      slot.valueLength = cell.valueLength;
    }
    return isAlive;
  }

  @inline find(column: usize): Slot | null {
    const slot = this.slotFor(column);
    return slot.generation === this.generation ? slot : null;
  }

  @inline private slotFor(column: usize): Slot {
    if (column * slotBytes >= this.slots.length) this.growTo(column);
    return changetype<Slot>(this.slots.start + column * slotBytes);
  }

  private growTo(column: usize): void {
    const extra = (column + 1) * slotBytes - this.slots.length;
    memory.fill(this.slots.extend(extra), 0, extra);
  }
}
