/** Writes what a column's cells amount to as one value of the native protocol. */
import { Buffer } from "../memory/buffer";
import { loadBigEndian, storeBigEndian } from "../memory/bytes";
import { Cell } from "../rows/cell";
import { appendElementKey, appendElementValue } from "../rows/element";
import { Command, Operation, Output } from "./command";
import { RowIndex } from "./row-index";

const cell = new Cell();

export function appendColumn(out: Buffer, output: Output, index: RowIndex, command: Command): void {
  const slot = index.find(output.column);
  if (!slot) out.appendInt32(-1);
  else if (output.operation === Operation.Cell) out.appendValue(slot.value, slot.valueLength);
  else {
    cell.openAt(index.row, slot.cell);
    cell.next();
    if (output.operation === Operation.Ttl && !cell.isExpiring) out.appendInt32(-1);
    else appendComputed(out, output, command);
  }
}

function appendComputed(out: Buffer, output: Output, command: Command): void {
  const start = out.length;
  out.extend(4);
  if (output.operation === Operation.Writetime) out.appendInt64(cell.timestamp);
  else if (output.operation === Operation.Ttl) out.appendInt32(cell.time - command.now);
  else if (output.operation === Operation.Counter) out.appendInt64(sumShards(command));
  else if (output.operation === Operation.UserType) appendFields(out, output.detail, command);
  else appendElements(out, output, command);
  storeBigEndian<u32>(out.start + start, u32(out.length - start - 4));
}

function sumShards(command: Command): i64 {
  let sum: i64 = 0;
  do sum += loadBigEndian<i64>(cell.value);
  while (nextLiveInColumn(command));
  return sum;
}

function appendFields(out: Buffer, fieldCount: u16, command: Command): void {
  let hasCell = true;
  for (let field: u16 = 0; field < fieldCount; field++) {
    if (hasCell && loadBigEndian<u16>(cell.path) === field) {
      out.appendValue(cell.value, cell.valueLength);
      hasCell = nextLiveInColumn(command);
    } else out.appendInt32(-1);
  }
}

function appendElements(out: Buffer, output: Output, command: Command): void {
  const start = out.length;
  out.extend(4);
  let count = 0;
  do {
    count++;
    if (output.operation !== Operation.List) appendElementKey(out, cell, output.detail);
    if (output.operation !== Operation.Set) appendElementValue(out, cell, output.detail);
    if (output.operation === Operation.Elements) {
      out.appendInt64(cell.timestamp);
      out.appendInt32(cell.isExpiring ? cell.time - command.now : 0);
    }
  } while (nextLiveInColumn(command));
  storeBigEndian<i32>(out.start + start, count);
}

function nextLiveInColumn(command: Command): bool {
  const column = cell.column;
  while (cell.next() && cell.column === column) if (command.projection.shows(cell, command.now)) return true;
  return false;
}
