/** The grammar of WHERE and IF. */
import type { Condition } from "../ast/data-statements.ts";
import type { Expression, Relation, RelationOperator } from "../ast/expression.ts";
import type { Tokens } from "../tokens.ts";
import { parseTerm } from "./expressions.ts";

export function parseWhere(tokens: Tokens): Relation[] {
  tokens.expect("where");
  return tokens.separated("and", parseRestriction);
}

/** The IF clause of UPDATE and DELETE, if there is one. */
export function parseCondition(tokens: Tokens): Condition | undefined {
  if (!tokens.accept("if")) return undefined;
  if (tokens.at("exists") && !existsIsColumn(tokens)) {
    tokens.advance();
    return { kind: "exists" };
  }
  return { kind: "relations", relations: tokens.separated("and", parseColumnRelation) };
}

function existsIsColumn(tokens: Tokens): boolean {
  const next = tokens.nextKeyword();
  return isComparison(next) || ["in", "not", "contains", "like", "[", "."].includes(next);
}

function parseRestriction(tokens: Tokens): Relation {
  if (tokens.accept("token")) {
    const columns = tokens.parenthesized(parseColumn);
    const token: Expression = { kind: "call", function: { keyspace: undefined, name: "token" }, arguments: columns };
    return relation(token, parseComparison(tokens), parseTerm(tokens));
  }
  if (!tokens.at("(")) return parseColumnRelation(tokens);
  if (columnTupleFollows(tokens)) return parseTupleRelation(tokens);
  tokens.advance();
  tokens.nesting.enter();
  const inner = parseRestriction(tokens);
  tokens.nesting.leave();
  tokens.expect(")");
  return inner;
}

function columnTupleFollows(tokens: Tokens): boolean {
  return tokens.lookAhead(() => {
    tokens.advance();
    const next = tokens.nextKeyword();
    return next === "," || next === ")";
  });
}

function parseTupleRelation(tokens: Tokens): Relation {
  const columns: Expression = { kind: "tuple", elements: tokens.parenthesized(parseColumn) };
  const membership = acceptMembership(tokens);
  if (membership !== undefined) return relation(columns, membership, parseCandidates(tokens, parseTuple));
  return relation(columns, parseComparison(tokens), parseTuple(tokens));
}

function parseTuple(tokens: Tokens): Expression {
  return tokens.atMarker() ? tokens.marker() : { kind: "tuple", elements: tokens.parenthesized(parseTerm) };
}

function parseColumnRelation(tokens: Tokens): Relation {
  const left = parseColumnOrPart(tokens);
  const membership = acceptMembership(tokens);
  if (membership !== undefined) return relation(left, membership, parseCandidates(tokens, parseTerm));
  if (tokens.accept("like")) return relation(left, "LIKE", parseTerm(tokens));
  if (left.kind === "column") {
    if (tokens.acceptPhrase("is", "not", "null")) return relation(left, "IS NOT", { kind: "null" });
    if (tokens.accept("contains")) {
      return relation(left, tokens.accept("key") ? "CONTAINS KEY" : "CONTAINS", parseTerm(tokens));
    }
  }
  return relation(left, parseComparison(tokens), parseTerm(tokens));
}

function parseColumn(tokens: Tokens): Expression {
  return { kind: "column", name: tokens.columnName() };
}

function parseColumnOrPart(tokens: Tokens): Expression {
  const operand = parseColumn(tokens);
  if (tokens.accept(".")) return { kind: "field", operand, field: tokens.name("a field name") };
  return tokens.at("[") ? { kind: "element", operand, key: parseElementKey(tokens) } : operand;
}

/** `[key]`. */
export function parseElementKey(tokens: Tokens): Expression {
  tokens.expect("[");
  const key = parseTerm(tokens);
  tokens.expect("]");
  return key;
}

function acceptMembership(tokens: Tokens): "IN" | "NOT IN" | undefined {
  if (tokens.accept("in")) return "IN";
  return tokens.acceptPhrase("not", "in") ? "NOT IN" : undefined;
}

function parseCandidates(tokens: Tokens, parseCandidate: (tokens: Tokens) => Expression): Expression {
  return tokens.atMarker() ? tokens.marker() : { kind: "list", elements: tokens.enclosed("(", ")", parseCandidate) };
}

function isComparison(symbol: string): symbol is "=" | "!=" | "<" | "<=" | ">" | ">=" {
  return symbol === "=" || symbol === "<" || symbol === ">" || symbol === "<=" || symbol === ">=" || symbol === "!=";
}

function parseComparison(tokens: Tokens): RelationOperator {
  const symbol = tokens.keyword;
  if (!isComparison(symbol)) throw tokens.unexpected("an operator");
  tokens.advance();
  return symbol;
}

function relation(left: Expression, operator: RelationOperator, right: Expression): Relation {
  return { kind: "relation", operator, left, right };
}
