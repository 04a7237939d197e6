/** The grammar of CREATE, ALTER, DROP and TRUNCATE, from after that word. */
import type { FieldDeclaration, SchemaStatement, TypeChange } from "../ast/schema-statements.ts";
import type { Tokens } from "../tokens.ts";
import {
  acceptIfExists,
  acceptIfNotExists,
  parseDeclarations,
  parseField,
  parseRename,
  parseRetyping,
} from "./declarations.ts";
import { parseProperties } from "./properties.ts";
import { parseAlterTable, parseCreateTable } from "./tables.ts";
import { parseNewTypeName } from "./types.ts";
import { parseTimeout } from "./using.ts";

export function parseCreate(tokens: Tokens): SchemaStatement {
  const target = parseTarget(tokens);
  if (target === "table") return parseCreateTable(tokens);
  const ifNotExists = acceptIfNotExists(tokens);
  return target === "keyspace"
    ? { kind: "create-keyspace", ifNotExists, keyspace: tokens.keyspaceName(), properties: parseProperties(tokens) }
    : { kind: "create-type", ifNotExists, type: parseNewTypeName(tokens), fields: parseFields(tokens) };
}

export function parseAlter(tokens: Tokens): SchemaStatement {
  const target = parseTarget(tokens);
  if (target === "table") return parseAlterTable(tokens);
  const ifExists = acceptIfExists(tokens);
  return target === "keyspace"
    ? { kind: "alter-keyspace", ifExists, keyspace: tokens.keyspaceName(), properties: parseProperties(tokens) }
    : { kind: "alter-type", ifExists, type: tokens.qualifiedName("a type name"), change: parseTypeChange(tokens) };
}

export function parseDrop(tokens: Tokens): SchemaStatement {
  const target = parseTarget(tokens);
  const ifExists = acceptIfExists(tokens);
  if (target === "table") return { kind: "drop-table", ifExists, table: tokens.tableName() };
  if (target === "keyspace") return { kind: "drop-keyspace", ifExists, keyspace: tokens.keyspaceName() };
  return { kind: "drop-type", ifExists, type: tokens.qualifiedName("a type name") };
}

export function parseTruncate(tokens: Tokens): SchemaStatement {
  acceptTableKeyword(tokens);
  return { kind: "truncate", table: tokens.tableName(), timeout: parseTimeout(tokens) };
}

export function acceptTableKeyword(tokens: Tokens): boolean {
  return tokens.accept("table") || tokens.accept("columnfamily");
}

function parseTarget(tokens: Tokens): "keyspace" | "table" | "type" {
  if (acceptTableKeyword(tokens)) return "table";
  if (tokens.accept("keyspace") || tokens.accept("schema")) return "keyspace";
  if (tokens.accept("type")) return "type";
  throw tokens.unexpected("KEYSPACE, TABLE or TYPE");
}

function parseFields(tokens: Tokens): FieldDeclaration[] {
  const fields: FieldDeclaration[] = [];
  parseDeclarations(tokens, () => fields.push(parseField(tokens)));
  return fields;
}

function parseTypeChange(tokens: Tokens): TypeChange {
  if (tokens.accept("add")) return { kind: "add", ifNotExists: acceptIfNotExists(tokens), field: parseField(tokens) };
  if (tokens.accept("alter")) return { kind: "alter", field: parseRetyping(tokens) };
  if (tokens.accept("rename")) return parseRename(tokens);
  throw tokens.unexpected("ADD, ALTER or RENAME");
}
