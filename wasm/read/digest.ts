/**
 * Replicas compare a page by the sum of its rows' hashes. Only live cells count, with their timestamps, so replicas
 * that differ in what they have purged still agree; and a sum is the same however the page was cut into runs.
 */
import { avalanche, murmur3Token } from "../keys/murmur3";
import { Cell, originalKeyColumn } from "../rows/cell";
import { Entry } from "../rows/entry";
import { Projection } from "./command";

const cell = new Cell();

export function hashLiveCells(row: Entry, projection: Projection, now: u32): u64 {
  let hash = u64(murmur3Token(row.key, row.keyLength));
  cell.open(row);
  while (cell.next()) {
    if (!projection.shows(cell, now) || cell.column === originalKeyColumn) continue;
    hash = avalanche(hash + cell.column + (cell.isExpiring ? u64(cell.time) << 32 : 0));
    hash = avalanche(hash + cell.timestamp);
    if (cell.hasPath) hash = avalanche(hash + murmur3Token(cell.path, cell.pathLength));
    hash = avalanche(hash + murmur3Token(cell.value, cell.valueLength));
  }
  return hash;
}
