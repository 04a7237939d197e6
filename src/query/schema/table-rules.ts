/** What must hold of every table, whether it is being created, altered, or rewritten for an altered user type. */
import { configurationError, invalid } from "../../model/errors.ts";
import type { ColumnDefinition, TableDefinition } from "../../model/schema/table.ts";
import { type CqlType, isMultiCell } from "../../model/types/cql-type.ts";
import { formatType } from "../../model/types/type-name.ts";
import { containsDuration, containsType, innerTypesOf } from "../../model/types/type-relations.ts";
import { checkName, checkTypeSizes, maxColumns } from "./limits.ts";

export function isKeyColumn({ kind }: ColumnDefinition): boolean {
  return kind === "partition_key" || kind === "clustering";
}

export function checkTable(table: TableDefinition): void {
  const everyColumn = [...table.columns, ...table.droppedColumns];
  if (everyColumn.length > maxColumns)
    throw invalid(`A table can have at most ${maxColumns} columns, dropped ones included`);
  checkTypeSizes(`table ${table.keyspace}.${table.name}`, everyColumn);
  for (const column of table.columns) {
    checkName("Column", column.name);
    if (isKeyColumn(column)) checkKeyColumn(column);
    else checkValueColumn(column);
  }
  const values = table.columns.filter((column) => !isKeyColumn(column));
  const isClustered = table.columns.some((column) => column.kind === "clustering");
  if (table.compactStorage) checkCompactColumns(values, isClustered);
  if (!isClustered && values.some((column) => column.kind === "static")) {
    throw invalid("Static columns are only useful (and thus allowed) if the table has at least one clustering column");
  }
  if (values.some(isCounter)) checkCounterTable(table, values);
}

function checkKeyColumn({ name, type }: ColumnDefinition): void {
  if (isMultiCell(type)) {
    const noun = type.kind === "udt" ? "user-defined" : "collection";
    throw invalid(`Invalid non-frozen ${noun} type ${formatType(type)} for PRIMARY KEY column '${name}'`);
  }
  if (type.kind === "counter") throw invalid(`counter type is not supported for PRIMARY KEY column '${name}'`);
  if (containsDuration(type)) throw invalid(`duration type is not supported for PRIMARY KEY column '${name}'`);
}

function checkValueColumn({ name, type }: ColumnDefinition): void {
  if (type.kind === "udt" && isMultiCell(type) && innerTypesOf(type).some(isMultiCell)) {
    throw invalid(`Non-frozen UDTs with nested non-frozen collections are not supported: column '${name}'`);
  }
  checkElementOrder(name, type);
}

/** A collection's own syntax is checked when it is resolved, but a user type inside it can gain a duration later. */
export function checkElementOrder(name: string, type: CqlType): void {
  const sortsDurations = (inner: CqlType) =>
    (inner.kind === "set" && containsDuration(inner.element)) || (inner.kind === "map" && containsDuration(inner.key));
  if (containsType(type, sortsDurations))
    throw invalid(`Durations are not allowed inside the sets or map keys of '${name}'`);
}

function checkCompactColumns(values: readonly ColumnDefinition[], isClustered: boolean): void {
  if (values.some((column) => isMultiCell(column.type))) {
    throw invalid("Non-frozen collections and UDTs are not supported with COMPACT STORAGE");
  }
  if (values.some((column) => column.kind === "static"))
    throw invalid("Static columns are not supported in COMPACT STORAGE tables");
  if (isClustered && values.length > 1) {
    const names = values.map((column) => column.name).join(", ");
    throw invalid(
      `COMPACT STORAGE with composite PRIMARY KEY allows no more than one column not part of the PRIMARY KEY (got: ${names})`,
    );
  }
  if (!isClustered && values.length === 0) {
    throw invalid("COMPACT STORAGE with non-composite PRIMARY KEY requires a column not part of the PRIMARY KEY");
  }
}

export function isCounter(column: ColumnDefinition): boolean {
  return column.type.kind === "counter";
}

function checkCounterTable(table: TableDefinition, values: readonly ColumnDefinition[]): void {
  const other = values.find((column) => !isCounter(column));
  if (other) throw configurationError(`Cannot mix counter and non counter columns (${other.name}) in the same table`);
  if (table.options.default_time_to_live > 0) throw invalid("Cannot set default_time_to_live on a table with counters");
}
