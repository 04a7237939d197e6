/** The grammar of CREATE TABLE and ALTER TABLE, from after those two words. */
import type { Ordering } from "../ast/data-statements.ts";
import type {
  AlterTableStatement,
  ColumnDeclaration,
  CreateTableStatement,
  PrimaryKeyDeclaration,
  TableChange,
} from "../ast/schema-statements.ts";
import { parseColumnName, type Tokens } from "../tokens.ts";
import {
  acceptIfExists,
  acceptIfNotExists,
  parseDeclarations,
  parseField,
  parseRename,
  parseRetyping,
} from "./declarations.ts";
import { parseIntegerOrMarker } from "./literals.ts";
import { parseProperties } from "./properties.ts";
import { parseOrdering } from "./select.ts";
import { notSupported } from "./unsupported.ts";

export function parseCreateTable(tokens: Tokens): CreateTableStatement {
  const ifNotExists = acceptIfNotExists(tokens);
  const table = tokens.tableName();
  return { kind: "create-table", table, ifNotExists, ...parseColumnsAndKeys(tokens), ...parseTableOptions(tokens) };
}

function parseColumnsAndKeys(tokens: Tokens): Pick<CreateTableStatement, "columns" | "primaryKeys"> {
  const columns: ColumnDeclaration[] = [];
  const primaryKeys: PrimaryKeyDeclaration[] = [];
  parseDeclarations(tokens, () => {
    if (tokens.acceptPhrase("primary", "key")) {
      primaryKeys.push(parsePrimaryKey(tokens));
      return;
    }
    const column = parseColumn(tokens);
    columns.push(column);
    if (tokens.acceptPhrase("primary", "key")) primaryKeys.push({ partitionKey: [column.name], clusteringKey: [] });
  });
  return { columns, primaryKeys };
}

function parseColumn(tokens: Tokens): ColumnDeclaration {
  const column = { ...parseField(tokens), isStatic: tokens.accept("static") };
  if (tokens.at("masked")) throw notSupported("Column masks");
  return column;
}

function parsePrimaryKey(tokens: Tokens): PrimaryKeyDeclaration {
  tokens.expect("(");
  const partitionKey = tokens.at("(") ? tokens.parenthesized(parseColumnName) : [tokens.columnName()];
  const clusteringKey = tokens.accept(",") ? tokens.separated(",", parseColumnName) : [];
  tokens.expect(")");
  return { partitionKey, clusteringKey };
}

function parseTableOptions(
  tokens: Tokens,
): Pick<CreateTableStatement, "clusteringOrder" | "compactStorage" | "properties"> {
  let clusteringOrder: Ordering[] = [];
  let compactStorage = false;
  const acceptLayout = () => {
    if (tokens.acceptPhrase("compact", "storage")) compactStorage = true;
    else if (!tokens.acceptPhrase("clustering", "order", "by")) return false;
    else if (clusteringOrder.length > 0) throw tokens.error("CLUSTERING ORDER BY may be given only once");
    else clusteringOrder = tokens.parenthesized(parseOrdering);
    return true;
  };
  const properties = tokens.at("with") ? parseProperties(tokens, acceptLayout) : new Map();
  return { clusteringOrder, compactStorage, properties };
}

export function parseAlterTable(tokens: Tokens): AlterTableStatement {
  const ifExists = acceptIfExists(tokens);
  return { kind: "alter-table", ifExists, table: tokens.tableName(), change: parseTableChange(tokens) };
}

function parseTableChange(tokens: Tokens): TableChange {
  if (tokens.at("with")) return { kind: "options", properties: parseProperties(tokens) };
  if (tokens.accept("rename")) return parseRename(tokens);
  if (tokens.accept("drop")) return parseDrop(tokens);
  if (tokens.accept("add")) {
    return { kind: "add", ifNotExists: acceptIfNotExists(tokens), columns: parseOneOrMore(tokens, parseColumn) };
  }
  if (!tokens.accept("alter")) throw tokens.unexpected("ADD, ALTER, DROP, RENAME or WITH");
  if (["masked", "drop"].includes(tokens.nextKeyword())) throw notSupported("Column masks");
  const { name, type } = parseRetyping(tokens);
  return { kind: "alter", column: name, type };
}

function parseDrop(tokens: Tokens): TableChange {
  if (tokens.nextKeyword() === "storage" && tokens.acceptPhrase("compact", "storage")) {
    return { kind: "drop-compact-storage" };
  }
  return {
    kind: "drop",
    ifExists: acceptIfExists(tokens),
    columns: parseOneOrMore(tokens, parseColumnName),
    timestamp: tokens.acceptPhrase("using", "timestamp") ? parseIntegerOrMarker(tokens) : undefined,
  };
}

function parseOneOrMore<Item>(tokens: Tokens, parseItem: (tokens: Tokens) => Item): Item[] {
  return tokens.at("(") ? tokens.parenthesized(parseItem) : tokens.separated(",", parseItem);
}
