/** Plans CREATE TABLE and DROP TABLE. */
import { allocateTablets } from "../../cluster/placement/allocate-tablets.ts";
import type { MetadataChange } from "../../model/cluster/metadata.ts";
import { configurationError, DatabaseError, invalid } from "../../model/errors.ts";
import { type ColumnDefinition, type ColumnKind, firstColumnId } from "../../model/schema/table.ts";
import { defaultTableOptions } from "../../model/schema/table-options.ts";
import { formatUuid, parseUuid, randomUuid } from "../../model/uuid.ts";
import type {
  ColumnDeclaration,
  CreateTableStatement,
  DropTableStatement,
  PrimaryKeyDeclaration,
  PropertyValue,
} from "../syntax/ast/schema-statements.ts";
import { checkName } from "./limits.ts";
import { textOf } from "./options/properties.ts";
import { applyTableProperties, warningsAbout } from "./options/table-properties.ts";
import type { Planning } from "./planning.ts";
import { checkTable } from "./table-rules.ts";

export function planCreateTable(statement: CreateTableStatement, planning: Planning): MetadataChange[] {
  const { keyspaceName: keyspace } = planning;
  const { name } = statement.table;
  checkName("Table", name);
  const { definition, tables } = planning.keyspace();
  const properties = new Map(statement.properties);
  properties.delete("id");
  const table = {
    id: formatUuid(randomUuid(planning.env.random)),
    keyspace,
    name,
    columns: defineColumns(statement, planning),
    droppedColumns: [],
    compactStorage: statement.compactStorage,
    options: applyTableProperties(defaultTableOptions, properties),
  };
  checkTable(table);
  if (tables.has(name)) {
    if (statement.ifNotExists) return [];
    throw new DatabaseError(
      { kind: "already-exists", keyspace, table: name },
      `Table ${keyspace}.${name} already exists`,
    );
  }
  const chosenId = statement.properties.get("id");
  if (chosenId) table.id = parseFreeId(chosenId, planning);
  planning.warnings.push(...warningsAbout(table.options, properties));
  return [{ kind: "create-table", table, tablets: allocateTablets(planning.metadata, definition) }];
}

function parseFreeId(value: PropertyValue, { metadata }: Planning): string {
  const bytes = parseUuid(textOf("id", value));
  if (!bytes) throw configurationError("Invalid table id: it must be a UUID");
  const id = formatUuid(bytes);
  const holder = metadata.placements.values().find(({ table }) => table.definition.id === id)?.table;
  if (holder) throw invalid(`Table with ID ${id} already exists: ${holder.keyspace}.${holder.name}`);
  return id;
}

function defineColumns(statement: CreateTableStatement, planning: Planning): ColumnDefinition[] {
  const remaining = declarationsByName(statement.columns);
  const { partitionKey, clusteringKey } = primaryKeyOf(statement);
  checkClusteringOrder(statement, clusteringKey);
  const descending = new Set(
    statement.clusteringOrder.filter((order) => order.descending).map((order) => order.column),
  );

  const columns: ColumnDefinition[] = [];
  const add = ({ name, type }: ColumnDeclaration, kind: ColumnKind) => {
    const id = firstColumnId + columns.length;
    columns.push({ id, name, type: planning.resolveType(type), kind, descending: descending.has(name) });
  };
  for (const name of partitionKey) add(takeKeyColumn(remaining, name), "partition_key");
  for (const name of clusteringKey) add(takeKeyColumn(remaining, name), "clustering");
  for (const declaration of remaining.values()) add(declaration, declaration.isStatic ? "static" : "regular");
  return columns;
}

function declarationsByName(declarations: readonly ColumnDeclaration[]): Map<string, ColumnDeclaration> {
  const byName = new Map<string, ColumnDeclaration>();
  for (const declaration of declarations) {
    if (byName.has(declaration.name)) throw invalid(`Multiple definition of identifier ${declaration.name}`);
    byName.set(declaration.name, declaration);
  }
  return byName;
}

function takeKeyColumn(remaining: Map<string, ColumnDeclaration>, name: string): ColumnDeclaration {
  const declaration = remaining.get(name);
  if (!declaration) throw invalid(`Unknown definition ${name} referenced in PRIMARY KEY`);
  if (declaration.isStatic) throw invalid(`Static column ${name} cannot be part of the PRIMARY KEY`);
  remaining.delete(name);
  return declaration;
}

function primaryKeyOf({ primaryKeys: [key, second] }: CreateTableStatement): PrimaryKeyDeclaration {
  if (!key) throw invalid("No PRIMARY KEY specified (exactly one required)");
  if (second) throw invalid("Multiple PRIMARY KEYs specified (exactly one required)");
  const seen = new Set<string>();
  for (const name of [...key.partitionKey, ...key.clusteringKey]) {
    if (seen.has(name)) throw invalid(`Duplicate column '${name}' in PRIMARY KEY`);
    seen.add(name);
  }
  return key;
}

/** The directive may stop early, which leaves the remaining columns ascending. */
function checkClusteringOrder({ clusteringOrder }: CreateTableStatement, clusteringKey: readonly string[]): void {
  for (const [index, { column }] of clusteringOrder.entries()) {
    if (column === clusteringKey[index]) continue;
    throw invalid(
      clusteringKey.includes(column)
        ? `The order of columns in the CLUSTERING ORDER directive must be that of the clustering key: (${clusteringKey.join(", ")})`
        : `Only clustering key columns can be defined in CLUSTERING ORDER directive, and ${column} is not one`,
    );
  }
}

export function planDropTable({ table: { name }, ifExists }: DropTableStatement, planning: Planning): MetadataChange[] {
  const keyspace = planning.keyspaceName;
  if (planning.findKeyspace()?.tables.has(name)) return [{ kind: "drop-table", keyspace, name }];
  if (ifExists) return [];
  throw invalid(`Cannot drop non existing table '${name}' in keyspace '${keyspace}'`);
}
