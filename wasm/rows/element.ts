/**
 * The cells of a collection are ordered by their path, the comparable form of the element's key. Plain bytes need no
 * escaping here, and a key that its path cannot give back is kept at the start of the cell's value.
 */
import { restoreFixedWidth } from "../keys/decode";
import { encodeValue } from "../keys/encode";
import { isReversible, Order, orderAt } from "../keys/order";
import { Buffer } from "../memory/buffer";
import { loadBigEndian } from "../memory/bytes";
import { Cell } from "./cell";

export function encodePath(out: Buffer, program: usize, key: usize, keyLength: usize): void {
  out.clear();
  if (keyLength === 0 || orderAt(program) === Order.Bytes) out.append(key, keyLength);
  else encodeValue(out, program, key, keyLength);
}

export function appendElementKey(out: Buffer, cell: Cell, order: Order): void {
  if (!isReversible(order)) {
    out.append(cell.value, keptKeyBytes(cell, order));
    return;
  }
  out.appendValue(cell.path, cell.pathLength);
  if (order !== Order.Bytes && cell.pathLength > 0) restoreFixedWidth(order, out.end - cell.pathLength);
}

export function appendElementValue(out: Buffer, cell: Cell, order: Order): void {
  const skipped = keptKeyBytes(cell, order);
  out.appendValue(cell.value + skipped, cell.valueLength - skipped);
}

function keptKeyBytes(cell: Cell, order: Order): usize {
  return isReversible(order) ? 0 : 4 + loadBigEndian<u32>(cell.value);
}
