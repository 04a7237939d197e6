/**
 * The grammar of terms and selectors, which differ only in that a selector may refer to columns:
 *
 *     sum      = product (('+' | '-') product)*
 *     product  = unary (('*' | '/' | '%') unary)*
 *     unary    = '-' unary | '(' type ')' unary | primary ('.' field | '[' key ']' | '[' from '..' to ']')*
 *
 * Every choice is made by looking a few tokens ahead, never by trying and going back, so parsing takes linear time.
 */
import type { ArithmeticOperator, Expression } from "../ast/expression.ts";
import type { QualifiedName } from "../ast/names.ts";
import type { Tokens } from "../tokens.ts";
import { acceptLiteral } from "./literals.ts";
import { atNativeType, parseType } from "./types.ts";

type Place = "term" | "selector";

export const parseTerm = (tokens: Tokens) => parseExpression(tokens, "term");
export const parseSelector = (tokens: Tokens) => parseExpression(tokens, "selector");
const parserFor = (place: Place) => (place === "term" ? parseTerm : parseSelector);

function parseExpression(tokens: Tokens, place: Place): Expression {
  tokens.nesting.enter();
  const expression = parseSum(tokens, place);
  tokens.nesting.leave();
  return expression;
}

function parseSum(tokens: Tokens, place: Place): Expression {
  const chain = tokens.nesting.startChain();
  let sum = parseProduct(tokens, place);
  for (let operator = tokens.keyword; operator === "+" || operator === "-"; operator = tokens.keyword) {
    // The term ends before the column in `SET list = [1] + list`.
    if (place === "term" && operator === "+" && columnFollows(tokens)) break;
    tokens.advance();
    sum = combine(tokens, operator, sum, parseProduct(tokens, place));
  }
  tokens.nesting.endChain(chain);
  return sum;
}

function parseProduct(tokens: Tokens, place: Place): Expression {
  const chain = tokens.nesting.startChain();
  let product = parseUnary(tokens, place);
  for (let sign = tokens.keyword; sign === "*" || sign === "/" || sign === "%"; sign = tokens.keyword) {
    tokens.advance();
    product = combine(tokens, sign, product, parseUnary(tokens, place));
  }
  tokens.nesting.endChain(chain);
  return product;
}

function combine(tokens: Tokens, operator: ArithmeticOperator, left: Expression, right: Expression): Expression {
  tokens.nesting.addLink();
  return { kind: "arithmetic", operator, left: withoutParentheses(left), right: withoutParentheses(right) };
}

function withoutParentheses(expression: Expression): Expression {
  const only = expression.kind === "tuple" && expression.elements.length === 1 ? expression.elements[0] : undefined;
  return only === undefined ? expression : withoutParentheses(only);
}

function parseUnary(tokens: Tokens, place: Place): Expression {
  const literal = acceptLiteral(tokens);
  if (literal !== undefined) return literal;
  if (tokens.accept("-")) return { kind: "negation", operand: withoutParentheses(parseOperand(tokens, place)) };
  if (tokens.at("(") && typeHintFollows(tokens, place)) {
    tokens.advance();
    const type = parseType(tokens);
    tokens.expect(")");
    return { kind: "type-hint", type, operand: parseOperand(tokens, place) };
  }
  return place === "term" ? parsePrimary(tokens, place) : parseSelections(tokens);
}

function parseOperand(tokens: Tokens, place: Place): Expression {
  tokens.nesting.enter();
  const operand = parseUnary(tokens, place);
  tokens.nesting.leave();
  return operand;
}

function parseSelections(tokens: Tokens): Expression {
  const chain = tokens.nesting.startChain();
  let selection = parsePrimary(tokens, "selector");
  while (tokens.at(".") || tokens.at("[")) {
    const operand = withoutParentheses(selection);
    selection = tokens.accept(".")
      ? { kind: "field", operand, field: tokens.name("a field name") }
      : parseSubscript(tokens, operand);
    tokens.nesting.addLink();
  }
  tokens.nesting.endChain(chain);
  return selection;
}

function parseSubscript(tokens: Tokens, operand: Expression): Expression {
  tokens.expect("[");
  const from = tokens.at("..") ? undefined : parseTerm(tokens);
  if (from !== undefined && tokens.accept("]")) return { kind: "element", operand, key: from };
  if (!tokens.accept("..")) throw tokens.unexpected("']' or '..'");
  const to = from !== undefined && tokens.at("]") ? undefined : parseTerm(tokens);
  tokens.expect("]");
  return { kind: "slice", operand, from, to };
}

function parsePrimary(tokens: Tokens, place: Place): Expression {
  switch (tokens.keyword) {
    case "?":
    case ":":
      return tokens.marker();
    case "(":
      return { kind: "tuple", elements: tokens.parenthesized(parserFor(place)) };
    case "[":
      return { kind: "list", elements: tokens.enclosed("[", "]", parserFor(place)) };
    case "{":
      return parseBraces(tokens, parserFor(place));
    case "null":
      tokens.advance();
      return { kind: "null" };
  }
  if (atFunctionCall(tokens)) return parseCall(tokens, place);
  if (place === "selector") return { kind: "column", name: tokens.name("a selector") };
  throw tokens.unexpected("a value");
}

/** A set, a map or a user type, which the first entry tells apart. */
function parseBraces(tokens: Tokens, parseItem: (tokens: Tokens) => Expression): Expression {
  const isUserType = tokens.lookAhead(() => tokens.accept("{") && tokens.atName() && tokens.nextKeyword() === ":");
  const parseValue = () => {
    tokens.expect(":");
    return parseItem(tokens);
  };
  if (isUserType) {
    const fields = tokens.enclosed("{", "}", () => ({ name: tokens.name("a field name"), value: parseValue() }));
    return { kind: "user-type", fields };
  }
  const elements: Expression[] = [];
  const entries: { key: Expression; value: Expression }[] = [];
  tokens.enclosed("{", "}", () => {
    const key = parseItem(tokens);
    if (entries.length > 0 || (elements.length === 0 && tokens.at(":"))) entries.push({ key, value: parseValue() });
    else elements.push(key);
  });
  return entries.length > 0 ? { kind: "map", entries } : { kind: "set", elements };
}

function parseCall(tokens: Tokens, place: Place): Expression {
  const form = tokens.nextKeyword() === "(" ? tokens.keyword : "";
  const name = parseFunctionName(tokens);
  if (form === "cast") return parseCast(tokens, place);
  if (place === "selector") {
    if (form === "count" && acceptWholeRows(tokens)) return { kind: "count-rows" };
    if (form === "countrows" || form === "count_rows") {
      tokens.expect("(");
      tokens.expect(")");
      return { kind: "count-rows" };
    }
    if (form === "ttl" || form === "writetime" || form === "maxwritetime") {
      tokens.expect("(");
      const operand = parseSelector(tokens);
      tokens.expect(")");
      return { kind: "cell-attribute", attribute: form, operand };
    }
  }
  return { kind: "call", function: name, arguments: tokens.enclosed("(", ")", parserFor(place)) };
}

function parseFunctionName(tokens: Tokens): QualifiedName {
  const first = tokens.take();
  return tokens.accept(".") ? { keyspace: first, name: tokens.take() } : { keyspace: undefined, name: first };
}

function parseCast(tokens: Tokens, place: Place): Expression {
  tokens.expect("(");
  const operand = parseExpression(tokens, place);
  tokens.expect("as");
  const type = parseType(tokens);
  tokens.expect(")");
  return { kind: "cast", type, operand };
}

/** The `(*)` or `(1)` after `count`. */
function acceptWholeRows(tokens: Tokens): boolean {
  const accept = () => {
    tokens.advance();
    const isWhole = tokens.at("*") || (tokens.kind === "integer" && tokens.text === "1");
    tokens.advance();
    return isWhole && tokens.accept(")");
  };
  return tokens.lookAhead(accept) && accept();
}

function atFunctionCall(tokens: Tokens): boolean {
  const acceptName = () => (tokens.atName() || tokens.at("token")) && tokens.take() !== "";
  return tokens.lookAhead(() => acceptName() && (!tokens.accept(".") || acceptName()) && tokens.at("("));
}

export function atColumn(tokens: Tokens): boolean {
  return tokens.atName() && !atFunctionCall(tokens);
}

function columnFollows(tokens: Tokens): boolean {
  return tokens.lookAhead(() => {
    tokens.advance();
    return atColumn(tokens);
  });
}

/** Whether the parenthesis holds a type. In a selector, `(name)` is a column unless an operand comes next. */
function typeHintFollows(tokens: Tokens, place: Place): boolean {
  return tokens.lookAhead(() => {
    tokens.advance();
    if (tokens.kind === "word" && tokens.nextKeyword() === "<") return true;
    if (!atColumn(tokens)) return false;
    if (place === "term") return true;
    const isNative = atNativeType(tokens);
    tokens.advance();
    if (tokens.accept(".")) tokens.advance();
    if (!tokens.accept(")")) return false;
    if (tokens.at("-") || tokens.at("[")) return isNative;
    if (tokens.kind === "symbol") return tokens.atMarker() || tokens.at("(") || tokens.at("{");
    return tokens.kind !== "end" && !["as", "from", "order", "per", "limit", "allow"].includes(tokens.keyword);
  });
}
