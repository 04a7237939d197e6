/** Plans ALTER TABLE. No form of it touches stored data, because rows name their columns by id. */
import type { MetadataChange } from "../../model/cluster/metadata.ts";
import { configurationError, invalid } from "../../model/errors.ts";
import type { ColumnDefinition, DroppedColumn, TableDefinition } from "../../model/schema/table.ts";
import { isCollection, isMultiCell } from "../../model/types/cql-type.ts";
import { formatType } from "../../model/types/type-name.ts";
import type { BoundValues } from "../request.ts";
import type { AlterTableStatement, TableChange } from "../syntax/ast/schema-statements.ts";
import { bindDropTimestamp } from "./drop-timestamp.ts";
import { maxColumns } from "./limits.ts";
import { applyTableProperties, warningsAbout } from "./options/table-properties.ts";
import type { Planning } from "./planning.ts";
import { checkTable, isCounter, isKeyColumn } from "./table-rules.ts";
import { checkTypeChange } from "./type-change.ts";

type Change<Kind> = Extract<TableChange, { kind: Kind }>;

export function planAlterTable(
  statement: AlterTableStatement,
  planning: Planning,
  values: BoundValues,
): MetadataChange[] {
  const { name } = statement.table;
  if (statement.ifExists && !planning.findKeyspace()?.tables.has(name)) return [];
  const current = planning.table(name).definition;
  const table = applyChange(current, statement.change, planning, values);
  if (table === current) return [];
  checkTable(table);
  return [{ kind: "alter-table", table }];
}

/** Gives the same definition back if IF EXISTS or IF NOT EXISTS leaves nothing to do. */
function applyChange(
  table: TableDefinition,
  change: TableChange,
  planning: Planning,
  values: BoundValues,
): TableDefinition {
  switch (change.kind) {
    case "add":
      return addColumns(table, change, planning);
    case "drop":
      return dropColumns(table, change, bindDropTimestamp(change.timestamp, values), planning);
    case "rename":
      return renameColumns(table, change);
    case "alter":
      return retypeColumn(table, change, planning);
    case "options":
      return setOptions(table, change, planning);
    case "drop-compact-storage":
      throw invalid("DROP COMPACT STORAGE is not supported");
  }
}

function addColumns(current: TableDefinition, change: Change<"add">, planning: Planning): TableDefinition {
  checkListLength(change.columns);
  let table = current;
  for (const { name, type, isStatic } of change.columns) {
    if (findColumn(table, name)) {
      if (change.ifNotExists) continue;
      throw invalid(`Invalid column name ${name} because it conflicts with an existing column`);
    }
    const kind = isStatic ? "static" : "regular";
    const column = { id: unusedId(table), name, type: planning.resolveType(type), kind, descending: false } as const;
    const dropped = table.droppedColumns.findLast((other) => other.name === name);
    checkAddition(table, column);
    if (dropped) checkReAddition(dropped, column);
    // The cells that a drop spared can be read only as the type that they were written with.
    const takesCellsBack = dropped?.upToTimestamp !== undefined && Bun.deepEquals(dropped.type, column.type);
    table = { ...table, columns: [...table.columns, takesCellsBack ? { ...column, id: dropped.id } : column] };
  }
  return table;
}

function unusedId({ columns, droppedColumns }: TableDefinition): number {
  return Math.max(...[...columns, ...droppedColumns].map(({ id }) => id)) + 1;
}

function checkAddition(table: TableDefinition, column: ColumnDefinition): void {
  if (table.compactStorage && table.columns.some(({ kind }) => kind === "clustering")) {
    throw invalid("Cannot add new column to a COMPACT STORAGE table");
  }
  const holdsCounters = table.columns.some(isCounter) || table.droppedColumns.some(isCounter);
  if (isCounter(column) !== holdsCounters) {
    const [added, existing] = holdsCounters ? ["non counter", "counter"] : ["counter", "non counter"];
    throw configurationError(`Cannot add a ${added} column (${column.name}) in a ${existing} column family`);
  }
}

/** A new id would make any of these safe here. They are refused so that a schema stays portable to the peers. */
function checkReAddition(dropped: ColumnDefinition, column: ColumnDefinition): void {
  const refuse = (reason: string) => invalid(`Cannot re-add previously dropped column '${column.name}' ${reason}`);
  if (isCounter(column)) throw refuse("to a counter table");
  if (column.kind !== dropped.kind) {
    throw refuse(`of kind ${column.kind.toUpperCase()}, incompatible with previous kind ${dropped.kind.toUpperCase()}`);
  }
  const [was, is] = [formatType(dropped.type), formatType(column.type)];
  if ([dropped, column].every(({ type }) => isCollection(type) && isMultiCell(type)) && was !== is) {
    throw refuse(`of type ${is}, incompatible with previous type ${was}`);
  }
}

function dropColumns(
  current: TableDefinition,
  change: Change<"drop">,
  timestamp: bigint | undefined,
  { env }: Planning,
): TableDefinition {
  checkListLength(change.columns);
  if (current.compactStorage) throw invalid("Cannot drop columns from a COMPACT STORAGE table");
  let table = current;
  for (const name of change.columns) {
    if (change.ifExists && !findColumn(table, name)) continue;
    const column = requireColumn(table, name);
    if (isKeyColumn(column)) throw invalid(`Cannot drop PRIMARY KEY part ${name}`);
    const earlier = table.droppedColumns.find(({ id }) => id === column.id);
    const extent = timestamp === undefined ? { droppedAtMs: env.clock.nowMs() } : extentOf(timestamp, column, earlier);
    table = {
      ...table,
      columns: table.columns.filter((other) => other !== column),
      droppedColumns: [...table.droppedColumns.filter((other) => other !== earlier), { ...column, ...extent }],
    };
  }
  return table;
}

/** A drop never takes back what an earlier one covered. A counter cannot be added again, so it is spared nothing. */
function extentOf(timestamp: bigint, column: ColumnDefinition, earlier: DroppedColumn | undefined) {
  const covered = BigInt(earlier?.upToTimestamp ?? timestamp);
  const upTo = covered > timestamp ? covered : timestamp;
  const droppedAtMs = Number(upTo / 1000n);
  return isCounter(column) ? { droppedAtMs } : { droppedAtMs, upToTimestamp: String(upTo) };
}

function renameColumns(current: TableDefinition, change: Change<"rename">): TableDefinition {
  checkListLength(change.renamings);
  let table = current;
  for (const { from, to } of change.renamings) {
    if (change.ifExists && !findColumn(table, from)) continue;
    const column = requireColumn(table, from);
    if (!isKeyColumn(column)) throw invalid(`Cannot rename non PRIMARY KEY part ${from}`);
    if (findColumn(table, to))
      throw invalid(`Cannot rename column ${from} to ${to}: another column of that name already exists`);
    table = replaceColumn(table, { ...column, name: to });
  }
  return table;
}

function retypeColumn(table: TableDefinition, change: Change<"alter">, planning: Planning): TableDefinition {
  const column = requireColumn(table, change.column);
  const type = planning.resolveType(change.type);
  checkTypeChange(column.name, column.type, type, column.kind === "clustering");
  return replaceColumn(table, { ...column, type });
}

function setOptions(table: TableDefinition, { properties }: Change<"options">, planning: Planning): TableDefinition {
  if (properties.has("id")) throw configurationError("Cannot alter table id");
  const options = applyTableProperties(table.options, properties);
  planning.warnings.push(...warningsAbout(options, properties));
  return { ...table, options };
}

/** Each item costs a pass over the columns, so a list that cannot succeed is refused first. */
function checkListLength(items: readonly unknown[]): void {
  if (items.length > maxColumns) throw invalid(`ALTER TABLE can name at most ${maxColumns} columns`);
}

function findColumn(table: TableDefinition, name: string): ColumnDefinition | undefined {
  return table.columns.find((column) => column.name === name);
}

function requireColumn(table: TableDefinition, name: string): ColumnDefinition {
  const column = findColumn(table, name);
  if (!column) throw invalid(`Column ${name} was not found in table ${table.name}`);
  return column;
}

function replaceColumn(table: TableDefinition, replacement: ColumnDefinition): TableDefinition {
  return { ...table, columns: table.columns.map((column) => (column.id === replacement.id ? replacement : column)) };
}
