/** The rows that describe one table in `system_schema`, less the names of its keyspace and itself. */
import type { Column, Table } from "../../model/schema/table.ts";
import { defaultTableOptions, type OptionMap, type TableOptions } from "../../model/schema/table-options.ts";
import { encodeText } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import { lastDropsOf } from "./keyspace-outline.ts";
import type { VirtualRow } from "./virtual-table.ts";

export function tableRow(table: Table): VirtualRow {
  return {
    ...table.options,
    id: table.definition.id,
    flags: flagsOf(table),
    extensions: extensionsOf(table.options),
    dclocal_read_repair_chance: 0,
    read_repair_chance: 0,
  };
}

/** Drivers take a table that is dense, or not compound, for one with compact storage. */
function flagsOf({ definition, clusteringKey, hasCounters }: Table): string[] {
  const flags = {
    compound: !definition.compactStorage || clusteringKey.length > 1,
    counter: hasCounters,
    dense: definition.compactStorage && clusteringKey.length > 0,
  };
  return Object.entries(flags).flatMap(([flag, isSet]) => (isSet ? [flag] : []));
}

/** ScyllaDB's own options have no column. Its drivers find them here, in little-endian form. */
function extensionsOf({ paxos_grace_seconds, tombstone_gc }: TableOptions): Record<string, Uint8Array> {
  const extensions: Record<string, Uint8Array> = {};
  if (paxos_grace_seconds !== defaultTableOptions.paxos_grace_seconds)
    extensions.paxos_grace_seconds = littleEndian(paxos_grace_seconds);
  if (!Bun.deepEquals(tombstone_gc, defaultTableOptions.tombstone_gc))
    extensions.tombstone_gc = packExtension(tombstone_gc);
  return extensions;
}

function packExtension(options: OptionMap): Uint8Array {
  const entries = Object.entries(options);
  const texts = entries.flat().map(encodeText);
  return Buffer.concat([littleEndian(entries.length), ...texts.flatMap((text) => [littleEndian(text.length), text])]);
}

function littleEndian(value: number): Uint8Array {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(value);
  return bytes;
}

export function columnRows(table: Table): VirtualRow[] {
  return table.columns.map((column) => ({
    column_name: column.name,
    column_name_bytes: encodeText(column.name),
    clustering_order: clusteringOrderOf(column),
    kind: kindOf(table, column),
    position: column.position,
    type: formatType(column.type),
  }));
}

function clusteringOrderOf({ kind, descending }: Column): string {
  if (kind !== "clustering") return "none";
  return descending ? "desc" : "asc";
}

/** Of a compact table without a clustering key, drivers show the static columns as regular and hide the rest. */
function kindOf({ definition, clusteringKey }: Table, { kind }: Column): string {
  return kind === "regular" && definition.compactStorage && clusteringKey.length === 0 ? "static" : kind;
}

export function droppedColumnRows(table: Table): VirtualRow[] {
  return lastDropsOf(table).map(({ name, kind, type, droppedAtMs }) => ({
    column_name: name,
    dropped_time: droppedAtMs,
    kind,
    type: formatType(type),
  }));
}
