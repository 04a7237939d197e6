/** Builds a mutation of the current partition: the table's storage id (32 bits), then entries. */
import { currentKey, needsOriginalClustering, originalClustering } from "../keys/builder";
import { partitionEndByte, partitionLength, partitionStartByte, rowByte, staticRowByte } from "../keys/layout";
import { isReversible, orderAt } from "../keys/order";
import { Buffer } from "../memory/buffer";
import { copyLoosely, storeBigEndian } from "../memory/bytes";
import { Cell, deadFlag, expiringFlag, livenessColumn, originalKeyColumn, pathFlag, rowTombstoneColumn } from "./cell";
import { encodePath } from "./element";
import { beginEntry, endEntry } from "./entry";
import { sortCells } from "./sort-cells";
import { appendBound, noTombstone, Tombstone } from "./tombstone";

const mutation = new Buffer();
const startKey = new Buffer();
const endKey = new Buffer();
const path = new Buffer();
const cell = new Cell();
/** The mutation's timestamp and time. */
const stamp = new Tombstone();
let ttl: u32 = 0;

let rowOffset: usize = 0;
let lastColumn: usize = 0;
/** Whether the row's cells so far are live, of different columns and in order, and so need no sorting. */
let isPlainRow = true;

export function beginMutation(storageId: u32, timestamp: f64, ttlSeconds: u32, nowSeconds: u32): void {
  mutation.clear();
  store<u32>(mutation.extend(4), storageId);
  stamp.timestamp = i64(timestamp);
  stamp.deletedAt = nowSeconds;
  ttl = ttlSeconds;
}

/** For the timestamps that a double cannot hold. */
export function setMutationTimestamp(timestamp: i64): void {
  stamp.timestamp = timestamp;
}

export function mutationBuffer(): Buffer {
  return mutation;
}

export function deletePartition(): void {
  const length = partitionLength(currentKey.start);
  terminate(startKey, length, partitionStartByte);
  terminate(endKey, length, partitionEndByte);
  appendDeletion();
}

export function beginRangeDeletion(terminator: u32): void {
  terminate(startKey, currentKey.length, terminator);
}

export function endRangeDeletion(terminator: u32): void {
  terminate(endKey, currentKey.length, terminator);
  if (startKey.compareTo(endKey.start, endKey.length) < 0) appendDeletion();
}

export function beginRow(): void {
  beginRowAt(currentKey.length, rowByte);
  if (!needsOriginalClustering) return;
  describe(originalKeyColumn, 0, originalClustering.length);
  cell.value = originalClustering.start;
  cell.write(mutation, stamp.timestamp);
}

export function beginStaticRow(): void {
  beginRowAt(partitionLength(currentKey.start), staticRowByte);
}

export function markLive(): void {
  setCell(livenessColumn, 0);
}

export function deleteRow(): void {
  deleteColumn(rowTombstoneColumn, 0);
}

/** Gives the address to copy the value to. */
export function setCell(column: usize, valueLength: usize): usize {
  describe(column, ttl > 0 ? expiringFlag : 0, valueLength);
  return addCell();
}

export function deleteColumn(column: usize, timestampOffset: i32): void {
  describe(column, deadFlag, 0);
  cell.timestamp += timestampOffset;
  addCell();
}

/** Gives the address to copy the value to. */
export function setElement(column: usize, program: usize, key: usize, keyLength: usize, valueLength: usize): usize {
  const keptBytes: usize = isReversible(orderAt(program)) ? 0 : 4 + keyLength;
  describe(column, pathFlag | (ttl > 0 ? expiringFlag : 0), keptBytes + valueLength);
  describePath(program, key, keyLength);
  const value = addCell();
  if (keptBytes > 0) {
    storeBigEndian<u32>(value, u32(keyLength));
    copyLoosely(value + 4, key, keyLength);
  }
  return value + keptBytes;
}

export function deleteElement(column: usize, program: usize, key: usize, keyLength: usize): void {
  describe(column, pathFlag | deadFlag, 0);
  describePath(program, key, keyLength);
  addCell();
}

export function endRow(): void {
  const row = endEntry(mutation, rowOffset);
  if (isPlainRow && lastColumn !== originalKeyColumn) return;
  const sorted = sortCells(row);
  mutation.length = rowOffset;
  if (sorted.bodyLength > 0) mutation.append(changetype<usize>(sorted), sorted.size);
}

function terminate(key: Buffer, prefixLength: usize, terminator: u32): void {
  key.assign(currentKey.start, prefixLength);
  key.appendByte(terminator);
}

function appendDeletion(): void {
  appendBound(mutation, startKey.start, startKey.length, noTombstone, stamp);
  appendBound(mutation, endKey.start, endKey.length, stamp, noTombstone);
}

function beginRowAt(prefixLength: usize, terminator: u32): void {
  rowOffset = beginEntry(mutation, currentKey.start, prefixLength + 1, stamp.timestamp);
  store<u8>(mutation.end - 1, terminator);
  lastColumn = originalKeyColumn;
  isPlainRow = true;
}

function describe(column: usize, flags: usize, valueLength: usize): void {
  cell.column = column;
  cell.flags = flags;
  cell.timestamp = stamp.timestamp;
  cell.ttl = ttl;
  // An expiry past the end of 32-bit time, in 2106, stops there.
  cell.time = flags & expiringFlag ? u32(min<u64>(u64(stamp.deletedAt) + ttl, u32.MAX_VALUE)) : stamp.deletedAt;
  cell.valueLength = valueLength;
}

function describePath(program: usize, key: usize, keyLength: usize): void {
  encodePath(path, program, key, keyLength);
  cell.path = path.start;
  cell.pathLength = path.length;
}

function addCell(): usize {
  if (cell.isDead || cell.column <= lastColumn) isPlainRow = false;
  lastColumn = cell.column;
  return cell.writeWithoutValue(mutation, stamp.timestamp);
}
