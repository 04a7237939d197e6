/**
 * `system_schema` and `system_virtual_schema`. A driver reads one keyspace's or one table's rows after each schema
 * change, and only those are computed.
 */
import type { Table } from "../../model/schema/table.ts";
import { types } from "../../model/types/cql-type.ts";
import { decodeText } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import { mapOf } from "../../model/types/type-relations.ts";
import { textList, textMap, textSet } from "./column-types.ts";
import { type KeyspaceOutline, narrow, type OutlineSource } from "./keyspace-outline.ts";
import { columnRows, droppedColumnRows, tableRow } from "./schema-rows.ts";
import type { VirtualRow, VirtualTableSpec } from "./virtual-table.ts";

const { blob, boolean, double, int, text, timestamp, uuid } = types;

interface SchemaTable extends Omit<VirtualTableSpec, "partitionKey" | "rows"> {
  /**
   * A keyspace's rows, without its name; `name` is what the read asks of the first clustering column. Absent for
   * the kinds of object that cannot be created, whose tables drivers read all the same.
   */
  readonly rowsOf?: (keyspace: KeyspaceOutline, name: string | undefined) => VirtualRow[];
}

function eachTable(rowsOf: (table: Table) => VirtualRow[]): NonNullable<SchemaTable["rowsOf"]> {
  return (keyspace, name) =>
    narrow(keyspace.tables, name).flatMap((table) => rowsOf(table).map((row) => ({ ...row, table_name: table.name })));
}

const optionColumns = {
  bloom_filter_fp_chance: double,
  caching: textMap,
  comment: text,
  compaction: textMap,
  compression: textMap,
  crc_check_chance: double,
  dclocal_read_repair_chance: double,
  default_time_to_live: int,
  extensions: mapOf(text, blob, true),
  gc_grace_seconds: int,
  id: uuid,
  max_index_interval: int,
  memtable_flush_period_in_ms: int,
  min_index_interval: int,
  read_repair_chance: double,
  speculative_retry: text,
};

const columns: SchemaTable = {
  name: "columns",
  comment: "Column definitions",
  clusteringKey: { table_name: text, column_name: text },
  columns: { clustering_order: text, column_name_bytes: blob, kind: text, position: int, type: text },
  rowsOf: eachTable(columnRows),
};

const schema: readonly SchemaTable[] = [
  {
    name: "keyspaces",
    comment: "Keyspace definitions",
    columns: { durable_writes: boolean, replication: textMap },
    rowsOf: ({ durableWrites, replication }) => [{ durable_writes: durableWrites, replication }],
  },
  {
    name: "scylla_keyspaces",
    comment: "The keyspaces that use tablets",
    columns: { initial_tablets: int, storage_options: textMap, storage_type: text },
    rowsOf: ({ initialTablets }) => (initialTablets === null ? [] : [{ initial_tablets: initialTablets }]),
  },
  {
    name: "tables",
    comment: "Table definitions",
    clusteringKey: { table_name: text },
    columns: { ...optionColumns, flags: textSet },
    rowsOf: eachTable((table) => [tableRow(table)]),
  },
  {
    name: "scylla_tables",
    comment: "Table settings that only ScyllaDB's drivers read",
    clusteringKey: { table_name: text },
    columns: { cdc: textMap, partitioner: text, version: uuid },
    rowsOf: eachTable(() => [{}]),
  },
  columns,
  {
    name: "dropped_columns",
    comment: "Columns that were dropped",
    clusteringKey: { table_name: text, column_name: text },
    columns: { dropped_time: timestamp, kind: text, type: text },
    rowsOf: eachTable(droppedColumnRows),
  },
  {
    name: "types",
    comment: "User type definitions",
    clusteringKey: { type_name: text },
    columns: { field_names: textList, field_types: textList },
    rowsOf: (keyspace, typeName) =>
      narrow(keyspace.types, typeName).map(({ name, fields }) => ({
        type_name: name,
        field_names: fields.map((field) => field.name),
        field_types: fields.map((field) => formatType(field.type)),
      })),
  },
  {
    name: "indexes",
    comment: "Secondary index definitions",
    clusteringKey: { table_name: text, index_name: text },
    columns: { kind: text, options: textMap },
  },
  {
    name: "views",
    comment: "Materialized view definitions",
    clusteringKey: { view_name: text },
    columns: {
      ...optionColumns,
      base_table_id: uuid,
      base_table_name: text,
      include_all_columns: boolean,
      where_clause: text,
    },
  },
  {
    name: "triggers",
    comment: "Trigger definitions",
    clusteringKey: { table_name: text, trigger_name: text },
    columns: { options: textMap },
  },
  {
    name: "functions",
    comment: "User function definitions",
    clusteringKey: { function_name: text, argument_types: textList },
    columns: { argument_names: textList, body: text, called_on_null_input: boolean, language: text, return_type: text },
  },
  {
    name: "aggregates",
    comment: "User aggregate definitions",
    clusteringKey: { aggregate_name: text, argument_types: textList },
    columns: { final_func: text, initcond: text, return_type: text, state_func: text, state_type: text },
  },
];

const virtualSchema: readonly SchemaTable[] = [
  { name: "keyspaces", comment: "Virtual keyspace definitions", columns: {}, rowsOf: () => [{}] },
  {
    name: "tables",
    comment: "Virtual table definitions",
    clusteringKey: { table_name: text },
    columns: { comment: text },
    rowsOf: eachTable(({ options }) => [{ comment: options.comment }]),
  },
  columns,
];

export function schemaTables(source: OutlineSource): VirtualTableSpec[] {
  return schema.map((table) => specOf(table, source));
}

export function virtualSchemaTables(source: OutlineSource): VirtualTableSpec[] {
  return virtualSchema.map((table) => specOf(table, source));
}

function specOf({ rowsOf, ...table }: SchemaTable, source: OutlineSource): VirtualTableSpec {
  return {
    ...table,
    partitionKey: { keyspace_name: text },
    rows: ({ metadata }, hints) => {
      if (!rowsOf) return [];
      const [keyspaceName, name] = hints.slice(0, 2).map(decodeText);
      return source(metadata.current, keyspaceName).flatMap((keyspace) =>
        rowsOf(keyspace, name).map((row) => ({ ...row, keyspace_name: keyspace.name })),
      );
    },
  };
}
