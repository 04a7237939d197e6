/**
 * Rows of a ten-digit key and five blobs. The blobs are noise that follows from the row's number, so they do not
 * compress, and every read is checked without keeping anything.
 */
import type { Endpoint } from "../../src/platform/env.ts";
import { Connection } from "./connection.ts";
import type { Operation } from "./pipeline.ts";

const keyBytes = 10;
const columns = ["c0", "c1", "c2", "c3", "c4"];
const resultKinds = { void: 1, rows: 2 };
const noMetadata = 4;
/** The kind, flags, column count and row count of a result without metadata. */
const rowsHeaderBytes = 16;

export class DataSet {
  readonly rowBytes: number;
  readonly write: Operation;
  readonly read: Operation;
  readonly #keyspace: string;

  /** A value's length is at least 4. */
  constructor(keyspace: string, valueBytes: number) {
    this.#keyspace = keyspace;
    this.rowBytes = keyBytes + columns.length * valueBytes;
    this.write = {
      statement: `INSERT INTO ${keyspace}.data (key, ${columns}) VALUES (?, ${columns.map(() => "?")})`,
      valueLengths: [keyBytes, ...columns.map(() => valueBytes)],
      bind(frame, at, row) {
        writeKey(frame, at, row);
        writeValues(frame, at + 4 + keyBytes, row, valueBytes);
      },
      isRight: (body, at, length) => length === 4 && body.getInt32(at) === resultKinds.void,
    };
    this.read = {
      statement: `SELECT ${columns} FROM ${keyspace}.data WHERE key = ?`,
      valueLengths: [keyBytes],
      bind: writeKey,
      isRight: (body, at, length, row) =>
        length === rowsHeaderBytes + columns.length * (4 + valueBytes) &&
        isOneRow(body, at) &&
        hasValues(body, at + rowsHeaderBytes, row, valueBytes),
    };
  }

  async create(server: Endpoint, { durable = true, copies = 1 } = {}): Promise<void> {
    using connection = await Connection.open(server);
    await connection.query(`${createKeyspace(this.#keyspace, copies)} AND durable_writes = ${durable}`);
    await connection.query(createTable(`${this.#keyspace}.data`));
  }
}

export function createKeyspace(name: string, copies = 1): string {
  return `CREATE KEYSPACE ${name} WITH replication = {'class': 'NetworkTopologyStrategy', 'datacenter1': ${copies}}`;
}

export function createTable(name: string): string {
  return `CREATE TABLE ${name} (key blob PRIMARY KEY, ${columns.map((column) => `${column} blob`)})`;
}

function writeKey(frame: DataView, at: number, row: number): void {
  for (let digit = keyBytes - 1, rest = row; digit >= 0; digit--, rest = (rest / 10) | 0) {
    frame.setUint8(at + 4 + digit, 0x30 + (rest % 10));
  }
}

// A value is whole words of noise, of which the first is cut short to fit: the second overwrites its end.

function writeValues(frame: DataView, start: number, row: number, valueBytes: number): void {
  for (let column = 0, at = start + 4; column < columns.length; column++, at += 4 + valueBytes) {
    frame.setInt32(at, noise(row, column, 0));
    for (let offset = valueBytes % 4; offset < valueBytes; offset += 4) {
      frame.setInt32(at + offset, noise(row, column, offset));
    }
  }
}

function hasValues(body: DataView, start: number, row: number, valueBytes: number): boolean {
  const firstWordMask = ~(-1 >>> (8 * (valueBytes % 4)));
  let difference = 0;
  for (let column = 0, at = start + 4; column < columns.length; column++, at += 4 + valueBytes) {
    difference |= body.getInt32(at - 4) ^ valueBytes;
    difference |= (body.getInt32(at) ^ noise(row, column, 0)) & firstWordMask;
    for (let offset = valueBytes % 4; offset < valueBytes; offset += 4) {
      difference |= body.getInt32(at + offset) ^ noise(row, column, offset);
    }
  }
  return difference === 0;
}

function isOneRow(body: DataView, at: number): boolean {
  const isRows = body.getInt32(at) === resultKinds.rows && (body.getInt32(at + 4) & noMetadata) !== 0;
  return isRows && body.getInt32(at + 8) === columns.length && body.getInt32(at + 12) === 1;
}

function noise(row: number, column: number, offset: number): number {
  const seed = Math.imul(row + 1, 0x9e3779b1) ^ Math.imul((column << 24) + offset + 1, 0x85ebca6b);
  const mixed = Math.imul(seed ^ (seed >>> 15), 0xc2b2ae35);
  return mixed ^ (mixed >>> 13);
}
