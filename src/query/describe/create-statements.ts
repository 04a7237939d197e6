/** Writes the statements that recreate a keyspace, a user type or a table. */

import { quoteIdentifier, quoteString } from "../../model/identifier.ts";
import type { ColumnDefinition, DroppedColumn, Table } from "../../model/schema/table.ts";
import type { OptionMap } from "../../model/schema/table-options.ts";
import type { UserType } from "../../model/types/cql-type.ts";
import { formatType } from "../../model/types/type-name.ts";
import { type KeyspaceOutline, lastDropsOf } from "../system-tables/keyspace-outline.ts";

const indent = "    ";

export function createKeyspace({ name, replication, durableWrites, initialTablets }: KeyspaceOutline): string {
  const properties = [`replication = ${formatOption(replication)}`, `durable_writes = ${durableWrites}`];
  if (initialTablets) properties.push(`tablets = {'initial': ${initialTablets}}`);
  else if (replication.class?.endsWith("NetworkTopologyStrategy"))
    properties.push(`tablets = {'enabled': ${initialTablets === 0}}`);
  return `CREATE KEYSPACE ${quoteIdentifier(name)} WITH ${properties.join(" AND ")};`;
}

export function createType(type: UserType): string {
  const fields = type.fields.map((field) => `${quoteIdentifier(field.name)} ${formatType(field.type)}`);
  return `CREATE TYPE ${qualifiedName(type)} ${block(fields)};`;
}

/** The internals are the table's id and its dropped columns, which are declared and then dropped again. */
export function createTable(table: Table, withInternals: boolean): string {
  const dropped = withInternals ? droppedColumnsOf(table) : [];
  const neverReAdded = dropped.filter(({ name }) => !table.column(name));
  const declarations = [...[...table.columns, ...neverReAdded].map(declare), `PRIMARY KEY (${primaryKeyOf(table)})`];
  const properties = [...(withInternals ? [`ID = ${table.definition.id}`] : []), ...propertiesOf(table)];
  const create = `CREATE TABLE ${qualifiedName(table)} ${block(declarations)} WITH ${properties.join(`\n${indent}AND `)};`;
  const alterations = dropped.flatMap(({ name, droppedAtMs, upToTimestamp }) => {
    const reAdded = table.column(name);
    const drop = `DROP ${quoteIdentifier(name)} USING TIMESTAMP ${upToTimestamp ?? BigInt(droppedAtMs) * 1000n}`;
    return reAdded ? [drop, `ADD ${declare(reAdded)}`] : [drop];
  });
  return [create, ...alterations.map((change) => `ALTER TABLE ${qualifiedName(table)} ${change};`)].join("\n");
}

/** Leaves out a name that a key column has since been renamed to, which could not be dropped again. */
function droppedColumnsOf(table: Table): DroppedColumn[] {
  return lastDropsOf(table).filter(({ name }) => (table.column(name)?.position ?? -1) < 0);
}

function declare({ name, type, kind }: ColumnDefinition): string {
  return `${quoteIdentifier(name)} ${formatType(type)}${kind === "static" ? " static" : ""}`;
}

function primaryKeyOf(table: Table): string {
  const nameOf = (column: ColumnDefinition) => quoteIdentifier(column.name);
  const partitionKey = table.partitionKey.map(nameOf).join(", ");
  return [table.partitionKey.length > 1 ? `(${partitionKey})` : partitionKey, ...table.clusteringKey.map(nameOf)].join(
    ", ",
  );
}

function propertiesOf({ definition, clusteringKey, options }: Table): string[] {
  const order = clusteringKey.map(({ name, descending }) => `${quoteIdentifier(name)} ${descending ? "DESC" : "ASC"}`);
  return [
    ...(definition.compactStorage ? ["COMPACT STORAGE"] : []),
    ...(order.length > 0 ? [`CLUSTERING ORDER BY (${order.join(", ")})`] : []),
    ...Object.entries(options).map(([name, value]) => `${name} = ${formatOption(value)}`),
  ];
}

function formatOption(value: string | number | OptionMap): string {
  if (typeof value === "number") return String(value);
  if (typeof value === "string") return quoteString(value);
  return `{${Object.entries(value)
    .map((entry) => entry.map(quoteString).join(": "))
    .join(", ")}}`;
}

function qualifiedName({ keyspace, name }: Table | UserType): string {
  return `${quoteIdentifier(keyspace)}.${quoteIdentifier(name)}`;
}

function block(lines: readonly string[]): string {
  return `(\n${lines.map((line) => indent + line).join(",\n")}\n)`;
}
