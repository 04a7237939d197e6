/** The grammar of INSERT, UPDATE, DELETE and BATCH. */
import type {
  Assignment,
  BatchStatement,
  Condition,
  DeleteStatement,
  Deletion,
  InsertJsonStatement,
  InsertStatement,
  UpdateStatement,
  WriteStatement,
} from "../ast/data-statements.ts";
import type { Expression } from "../ast/expression.ts";
import type { QualifiedName } from "../ast/names.ts";
import { parseColumnName, type Tokens } from "../tokens.ts";
import { atColumn, parseTerm } from "./expressions.ts";
import { parseCondition, parseElementKey, parseWhere } from "./relations.ts";
import { parseUsing } from "./using.ts";

const everyUsingPart = ["ttl", "timestamp", "timeout"] as const;

export function parseBatch(tokens: Tokens): BatchStatement {
  tokens.expect("begin");
  const batchKind = tokens.accept("unlogged") ? "unlogged" : tokens.accept("counter") ? "counter" : "logged";
  tokens.expect("batch");
  const using = parseUsing(tokens, everyUsingPart);
  const statements: WriteStatement[] = [];
  while (!tokens.acceptPhrase("apply", "batch")) {
    statements.push(parseWrite(tokens));
    tokens.accept(";");
  }
  return { kind: "batch", batchKind, using, statements };
}

export function parseWrite(tokens: Tokens): WriteStatement {
  if (tokens.accept("insert")) return parseInsert(tokens);
  if (tokens.accept("update")) return parseUpdate(tokens);
  if (tokens.accept("delete")) return parseDelete(tokens);
  throw tokens.unexpected("INSERT, UPDATE, DELETE or APPLY BATCH");
}

function parseInsert(tokens: Tokens): InsertStatement | InsertJsonStatement {
  tokens.expect("into");
  const table = tokens.tableName();
  if (tokens.accept("json")) return parseInsertJson(tokens, table);
  const columns = tokens.parenthesized(parseColumnName);
  tokens.expect("values");
  const values = tokens.parenthesized(parseTerm);
  const condition = parseInsertCondition(tokens);
  return { kind: "insert", table, columns, values, condition, using: parseUsing(tokens, everyUsingPart) };
}

function parseInsertJson(tokens: Tokens, table: QualifiedName): InsertJsonStatement {
  const json = parseDocument(tokens);
  const omitted = tokens.accept("default") ? parseDefault(tokens) : "null";
  const condition = parseInsertCondition(tokens);
  return { kind: "insert-json", table, json, omitted, condition, using: parseUsing(tokens, everyUsingPart) };
}

function parseDocument(tokens: Tokens): Expression {
  if (tokens.atMarker()) return tokens.marker();
  if (tokens.kind !== "string") throw tokens.unexpected("a JSON document in a string, or a bind marker");
  return { kind: "literal", literal: "string", text: tokens.take() };
}

function parseDefault(tokens: Tokens): "null" | "unset" {
  if (tokens.accept("null")) return "null";
  if (tokens.accept("unset")) return "unset";
  throw tokens.unexpected("NULL or UNSET");
}

function parseInsertCondition(tokens: Tokens): Condition | undefined {
  return tokens.acceptPhrase("if", "not", "exists") ? { kind: "not-exists" } : undefined;
}

function parseUpdate(tokens: Tokens): UpdateStatement {
  const table = tokens.tableName();
  const using = parseUsing(tokens, everyUsingPart);
  tokens.expect("set");
  const assignments = tokens.separated(",", parseAssignment);
  return { kind: "update", table, using, assignments, where: parseWhere(tokens), condition: parseCondition(tokens) };
}

function parseAssignment(tokens: Tokens): Assignment {
  const target = parseTarget(tokens);
  const { column } = target;
  if (target.kind === "column") {
    if (tokens.accept("+=")) return { kind: "add", column, value: parseTerm(tokens) };
    if (tokens.accept("-=")) return { kind: "subtract", column, value: parseTerm(tokens) };
  }
  tokens.expect("=");
  if (target.kind === "element") return { kind: "set-element", column, key: target.key, value: parseTerm(tokens) };
  if (target.kind === "field") return { kind: "set-field", column, field: target.field, value: parseTerm(tokens) };
  if (atColumn(tokens)) return parseChange(tokens, column);
  const value = parseTerm(tokens);
  if (!tokens.accept("+")) return { kind: "set", column, value };
  expectSameColumn(tokens, column);
  return { kind: "prepend", column, value };
}

/** The right side of `c = c + v` and `c = c - v`. */
function parseChange(tokens: Tokens, column: string): Assignment {
  expectSameColumn(tokens, column);
  if (tokens.accept("+")) return { kind: "add", column, value: parseTerm(tokens) };
  if (tokens.accept("-")) return { kind: "subtract", column, value: parseTerm(tokens) };
  throw tokens.unexpected("'+' or '-'");
}

function expectSameColumn(tokens: Tokens, column: string): void {
  const { start } = tokens;
  if (tokens.columnName() === column) return;
  throw tokens.error(`the new value of ${column} may refer to no column but ${column} itself`, start);
}

function parseDelete(tokens: Tokens): DeleteStatement {
  const deletions = tokens.at("from") ? [] : tokens.separated(",", parseTarget);
  tokens.expect("from");
  const table = tokens.tableName();
  const using = parseUsing(tokens, ["timestamp", "timeout"]);
  return { kind: "delete", table, using, deletions, where: parseWhere(tokens), condition: parseCondition(tokens) };
}

/** What is assigned or deleted: a column, or an element or field of one. */
function parseTarget(tokens: Tokens): Deletion {
  const column = tokens.columnName();
  if (tokens.accept(".")) return { kind: "field", column, field: tokens.name("a field name") };
  return tokens.at("[") ? { kind: "element", column, key: parseElementKey(tokens) } : { kind: "column", column };
}
