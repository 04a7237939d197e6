/** Makes a proper row of cells that a statement wrote in any order. */
import { Buffer } from "../memory/buffer";
import { Cell } from "./cell";
import { Entry } from "./entry";
import { RowWriter } from "./row-writer";
import { noTimestamp } from "./tombstone";

const addresses = new Buffer();
const sorted = new Buffer();
const writer = new RowWriter();
const left = new Cell();
const right = new Cell();

/** The result is valid until the next call. */
export function sortCells(row: Entry): Entry {
  addresses.clear();
  left.open(row);
  for (let at = left.at; left.next(); at = left.at) store<usize>(addresses.extend(4), at);
  const size = addresses.length;
  const spare = addresses.reserve(size);
  mergeSort(row, addresses.start, spare, size);

  writer.begin(sorted, row, row.timestamp, noTimestamp);
  for (let slot = addresses.start; slot < addresses.end; slot += 4) {
    read(left, row, slot);
    // The winner sorts first among the versions of a cell.
    if (slot === addresses.start || left.comparePlace(read(right, row, slot - 4)) !== 0) writer.add(left);
  }
  return writer.end();
}

function mergeSort(row: Entry, slots: usize, spare: usize, size: usize): void {
  if (size <= 4) return;
  const half = (size >> 3) << 2;
  mergeSort(row, slots, spare, half);
  mergeSort(row, slots + half, spare, size - half);
  if (!precedes(row, slots + half, slots + half - 4)) return;
  memory.copy(spare, slots, half);
  let first = spare;
  let second = slots + half;
  for (let target = slots; first < spare + half; target += 4) {
    const takesSecond = second < slots + size && precedes(row, second, first);
    store<usize>(target, load<usize>(takesSecond ? second : first));
    if (takesSecond) second += 4;
    else first += 4;
  }
}

function precedes(row: Entry, leftSlot: usize, rightSlot: usize): bool {
  const order = read(left, row, leftSlot).comparePlace(read(right, row, rightSlot));
  return order < 0 || (order === 0 && left.beats(right));
}

function read(cell: Cell, row: Entry, slot: usize): Cell {
  cell.openAt(row, load<usize>(slot));
  cell.next();
  return cell;
}
