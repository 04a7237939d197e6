/** Turns the text of one CQL statement into its syntax tree, or throws a `DatabaseError` that says where it is wrong. */
import { invalid } from "../../model/errors.ts";
import type { ParsedStatement, StatementSyntax } from "./ast/statement.ts";
import { parseDescribe } from "./grammar/describe.ts";
import { parseAlter, parseCreate, parseDrop, parseTruncate } from "./grammar/schema.ts";
import { parseSelect } from "./grammar/select.ts";
import { refuseUnsupportedStatement } from "./grammar/unsupported.ts";
import { parseBatch, parseWrite } from "./grammar/writes.ts";
import { maxStatementCharacters } from "./limits.ts";
import { Tokens } from "./tokens.ts";

export function parseStatement(text: string): ParsedStatement {
  if (text.length > maxStatementCharacters) {
    throw invalid(`A statement of ${text.length} characters is longer than the maximum of ${maxStatementCharacters}`);
  }
  const tokens = new Tokens(text);
  const statement = parseByFirstWord(tokens);
  while (tokens.at(";")) tokens.advance();
  if (tokens.kind !== "end") throw tokens.unexpected("the end of the statement");
  return { statement, markerNames: tokens.markerNames };
}

function parseByFirstWord(tokens: Tokens): StatementSyntax {
  switch (tokens.keyword) {
    case "select":
      return parseSelect(tokens);
    case "insert":
    case "update":
    case "delete":
      return parseWrite(tokens);
    case "begin":
      return parseBatch(tokens);
  }
  refuseUnsupportedStatement(tokens);
  if (tokens.accept("use")) return { kind: "use", keyspace: tokens.keyspaceName() };
  if (tokens.accept("create")) return parseCreate(tokens);
  if (tokens.accept("alter")) return parseAlter(tokens);
  if (tokens.accept("drop")) return parseDrop(tokens);
  if (tokens.accept("truncate")) return parseTruncate(tokens);
  if (tokens.accept("describe") || tokens.accept("desc")) return parseDescribe(tokens);
  throw tokens.unexpected("a statement");
}
