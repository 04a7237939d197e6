/** A fragment's `metadata` and `value`, in the JSON of ScyllaDB's SSTable dumps. */
import {
  type Cell,
  cellsOf,
  type Entry,
  elementKeyTypeOf,
  elementOf,
  rowCellIds,
  type Tombstone,
} from "../../../model/data/stored/entry.ts";
import { showValue } from "../../../model/data/stored/show.ts";
import type { Column, Table } from "../../../model/schema/table.ts";
import { type CqlType, isCollection, isMultiCell, types } from "../../../model/types/cql-type.ts";
import { dataViewOf } from "../../../model/types/scalars.ts";

type Json = string | boolean | bigint | null | readonly Json[] | { readonly [name: string]: Json | undefined };

export function tombstoneJson(tombstone: Tombstone | undefined): string {
  return stringify({ tombstone: tombstone ? describeTombstone(tombstone) : {} });
}

export function rowMetadataJson(table: Table, row: Entry, isStatic: boolean): string {
  const cells = [...cellsOf(row)];
  const columns = byColumn(table, cells, describeColumn);
  if (isStatic) return stringify(columns);
  const marker = cells.find(({ columnId }) => columnId === rowCellIds.liveness);
  const tombstone = cells.find(({ columnId }) => columnId === rowCellIds.tombstone);
  return stringify({
    tombstone: tombstone && describeTimes(tombstone),
    marker: marker && describeTimes(marker),
    columns,
  });
}

export function rowValueJson(table: Table, row: Entry): string {
  return stringify(
    byColumn(table, [...cellsOf(row)], (column, cells) =>
      hasElements(column)
        ? cells.filter(({ path }) => path).map((cell) => showElement(column, cell))
        : showIfLive(column.type, cells[0] as Cell),
    ),
  );
}

/** The cells of dropped columns are left out. */
function byColumn(table: Table, cells: readonly Cell[], describe: (column: Column, cells: Cell[]) => Json): Json {
  const byId = Map.groupBy(cells, ({ columnId }) => columnId);
  const stored = table.columns.filter(({ id }) => byId.has(id));
  return Object.fromEntries(stored.map((column) => [column.name, describe(column, byId.get(column.id) as Cell[])]));
}

function hasElements({ type }: Column): boolean {
  return isMultiCell(type) || type.kind === "counter";
}

function describeColumn(column: Column, cells: readonly Cell[]): Json {
  if (!hasElements(column)) {
    return describeCell(cells[0] as Cell, isCollection(column.type) ? "frozen-collection" : "regular");
  }
  const tombstone = cells.find(({ path }) => !path);
  return {
    type: column.type.kind === "counter" ? "counter-shards" : "collection",
    tombstone: tombstone && describeTimes(tombstone),
    cells: cells
      .filter(({ path }) => path)
      .map((cell) => ({ key: showElement(column, cell).key, value: describeCell(cell, "regular") })),
  };
}

function describeCell(cell: Cell, type: string): Json {
  return { is_live: cell.deletedAtSeconds === undefined, type, ...describeTimes(cell) };
}

function describeTimes({ timestamp, deletedAtSeconds, expiry }: Cell) {
  if (deletedAtSeconds !== undefined) return describeTombstone({ timestamp, deletedAtSeconds });
  return { timestamp, ...(expiry && { ttl: `${expiry.ttlSeconds}s`, expiry: showTime(expiry.atSeconds) }) };
}

function describeTombstone({ timestamp, deletedAtSeconds }: Tombstone) {
  return { timestamp, deletion_time: showTime(deletedAtSeconds) };
}

function showElement(column: Column, cell: Cell): { key: string; value: string | null } {
  const { type } = column;
  const { key, value } = elementOf(column, cell);
  const field = type.kind === "udt" ? type.fields[dataViewOf(key).getUint16(0)] : undefined;
  return {
    key: field?.name ?? showValue(elementKeyTypeOf(type), key),
    value: showIfLive(field?.type ?? elementValueTypeOf(type), { ...cell, value }),
  };
}

function elementValueTypeOf(type: CqlType): CqlType {
  if (type.kind === "counter") return types.bigint;
  if (type.kind === "list") return type.element;
  return type.kind === "map" ? type.value : types.blob;
}

function showIfLive(type: CqlType, { deletedAtSeconds, value }: Cell): string | null {
  return deletedAtSeconds === undefined ? showValue(type, value) : null;
}

function showTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace("T", " ").replace(".000Z", "z");
}

/** Timestamps use all 64 bits, and `JSON.stringify` takes no `bigint`. */
function stringify(json: Json): string {
  if (typeof json === "bigint") return String(json);
  if (typeof json !== "object" || json === null) return JSON.stringify(json);
  if (Array.isArray(json)) return `[${json.map(stringify).join(",")}]`;
  const members = Object.entries(json).flatMap(([name, value]) =>
    value === undefined ? [] : `${JSON.stringify(name)}:${stringify(value)}`,
  );
  return `{${members.join(",")}}`;
}
