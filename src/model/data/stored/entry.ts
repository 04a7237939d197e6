/** Takes stored entries apart, as `wasm/rows/` lays them out. Everything given back is a view of the input. */

import type { Column, Table } from "../../schema/table.ts";
import { noTimestamp } from "../../timestamp.ts";
import { unpackTuple } from "../../types/composites.ts";
import { type CqlType, types } from "../../types/cql-type.ts";
import { dataViewOf, emptyValue } from "../../types/scalars.ts";
import { ComparableReader } from "./comparable.ts";
import { decodeClustering } from "./key.ts";

/** The cells in which a row keeps its own state. */
export const rowCellIds = { originalKey: 0, tombstone: 1, liveness: 2 } as const;

const headerBytes = 16;
const tombstoneBytes = 12;
const cellFlags = { dead: 1, expiring: 2, path: 4, ownTimestamp: 8 } as const;
const cellFlagBits = 4;
/** As in `wasm/keys/order.ts`. */
const bytesOrder = 0;
const lastReversibleOrder = 8;

export interface Entry {
  /** All of it. */
  readonly bytes: Uint8Array;
  readonly key: Uint8Array;
  readonly body: Uint8Array;
}

export interface Tombstone {
  readonly timestamp: bigint;
  readonly deletedAtSeconds: number;
}

export interface Cell {
  readonly columnId: number;
  readonly timestamp: bigint;
  /** Of a dead cell. */
  readonly deletedAtSeconds: number | undefined;
  readonly expiry: { readonly ttlSeconds: number; readonly atSeconds: number } | undefined;
  /** Of an element of a multi-cell column. */
  readonly path: Uint8Array | undefined;
  readonly value: Uint8Array;
}

export function* splitEntries(bytes: Uint8Array): Generator<Entry> {
  const view = dataViewOf(bytes);
  for (let at = 0; at < bytes.length; ) {
    const body = at + headerBytes + view.getUint32(at, true);
    const end = body + view.getUint32(at + 4, true);
    yield {
      bytes: bytes.subarray(at, end),
      key: bytes.subarray(at + headerBytes, body),
      body: bytes.subarray(body, end),
    };
    at = end;
  }
}

/** The tombstone that is active from a bound on. */
export function tombstoneAfter({ body }: Entry): Tombstone | undefined {
  const view = dataViewOf(body);
  const timestamp = view.getBigInt64(tombstoneBytes, true);
  if (timestamp === noTimestamp) return undefined;
  return { timestamp, deletedAtSeconds: view.getUint32(tombstoneBytes + 8, true) };
}

export function* cellsOf({ bytes, body }: Entry): Generator<Cell> {
  const rowTimestamp = dataViewOf(bytes).getBigInt64(8, true);
  const reader = new BodyReader(body);
  while (!reader.isAtEnd) {
    const header = Number(reader.varint());
    const has = (flag: number) => (header & flag) !== 0;
    const delta = has(cellFlags.ownTimestamp) ? reader.signedVarint() : 0n;
    const ttlSeconds = has(cellFlags.expiring) ? Number(reader.varint()) : 0;
    const seconds = has(cellFlags.expiring | cellFlags.dead) ? reader.uint32() : 0;
    yield {
      columnId: header >>> cellFlagBits,
      timestamp: BigInt.asIntN(64, rowTimestamp + delta),
      deletedAtSeconds: has(cellFlags.dead) ? seconds : undefined,
      expiry: has(cellFlags.expiring) ? { ttlSeconds, atSeconds: seconds } : undefined,
      path: has(cellFlags.path) ? reader.counted() : undefined,
      value: has(cellFlags.dead) ? emptyValue : reader.counted(),
    };
  }
}

/** As they were written, also where the key has lost that. */
export function clusteringOfRow(table: Table, row: Entry): Uint8Array[] {
  const [first] = cellsOf(row);
  if (first?.columnId !== rowCellIds.originalKey) return decodeClustering(table, row.key);
  return unpackTuple(first.value, table.clusteringKey.length).filter((value) => value !== null);
}

/** Lists, user types and counters name their elements by opaque bytes. */
export function elementKeyTypeOf(type: CqlType): CqlType {
  if (type.kind === "set") return type.element;
  return type.kind === "map" ? type.key : types.blob;
}

/** The key and value that `MutationBuilder.setElement` was given. */
export function elementOf(column: Column, cell: Cell): { key: Uint8Array; value: Uint8Array } {
  const { path = emptyValue, value } = cell;
  const order = column.order[0] as number;
  if (order > lastReversibleOrder && cell.deletedAtSeconds === undefined) {
    const keyEnd = 4 + dataViewOf(value).getUint32(0);
    return { key: value.subarray(4, keyEnd), value: value.subarray(keyEnd) };
  }
  if (order === bytesOrder || path.length === 0) return { key: path, value };
  return { key: new ComparableReader(path).value(elementKeyTypeOf(column.type)), value };
}

class BodyReader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  varint(): bigint {
    let value = 0n;
    for (let shift = 0n; ; shift += 7n) {
      const byte = this.#bytes[this.#at++] ?? 0;
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  signedVarint(): bigint {
    const zigzag = this.varint();
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  uint32(): number {
    return dataViewOf(this.#take(4)).getUint32(0, true);
  }

  counted(): Uint8Array {
    return this.#take(Number(this.varint()));
  }

  #take(length: number): Uint8Array {
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }
}
