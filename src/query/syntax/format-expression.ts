/** Writes an expression back as text, for error messages and the names of result columns. Names are not quoted. */

import { quoteString } from "../../model/identifier.ts";
import type { Arithmetic, Expression } from "./ast/expression.ts";
import type { QualifiedName, TypeSyntax } from "./ast/names.ts";

/** A function's name gets its keyspace, since clients know result columns by names such as `system.max(v)`. */
export function formatExpression(expression: Expression): string {
  switch (expression.kind) {
    case "literal":
      return expression.literal === "string" ? quoteString(expression.text) : expression.text;
    case "null":
      return "null";
    case "marker":
      return expression.name === undefined ? "?" : `:${expression.name}`;
    case "column":
      return expression.name;
    case "list":
      return `[${formatAll(expression.elements)}]`;
    case "set":
      return `{${formatAll(expression.elements)}}`;
    case "tuple":
      return `(${formatAll(expression.elements)})`;
    case "map":
      return `{${expression.entries.map(({ key, value }) => formatEntry(formatExpression(key), value)).join(", ")}}`;
    case "user-type":
      return `{${expression.fields.map(({ name, value }) => formatEntry(name, value)).join(", ")}}`;
    case "type-hint":
      return `(${formatTypeSyntax(expression.type)})${formatOperand(expression.operand)}`;
    case "cast":
      return `cast(${formatExpression(expression.operand)} as ${formatTypeSyntax(expression.type)})`;
    case "call":
      return `${expression.function.keyspace ?? "system"}.${expression.function.name}(${formatAll(expression.arguments)})`;
    case "count-rows":
      return "count";
    case "cell-attribute":
      return `${expression.attribute}(${formatExpression(expression.operand)})`;
    case "field":
      return `${formatOperand(expression.operand)}.${expression.field}`;
    case "element":
      return `${formatOperand(expression.operand)}[${formatExpression(expression.key)}]`;
    case "slice": {
      const bounds = [expression.from, expression.to].map((bound) => (bound ? formatExpression(bound) : ""));
      return `${formatOperand(expression.operand)}[${bounds.join("..")}]`;
    }
    case "negation":
      return `-${formatOperand(expression.operand)}`;
    case "arithmetic":
      return formatArithmetic(expression);
    case "relation":
      return `${formatExpression(expression.left)} ${expression.operator} ${formatExpression(expression.right)}`;
  }
}

const precedenceOf = ({ operator }: Arithmetic) => (operator === "+" || operator === "-" ? 1 : 2);

/** With only the parentheses that precedence and grouping from the left require. */
function formatArithmetic(arithmetic: Arithmetic): string {
  const side = (operand: Expression, leastBare: number) =>
    operand.kind === "arithmetic" && precedenceOf(operand) >= leastBare
      ? formatArithmetic(operand)
      : formatOperand(operand);
  const precedence = precedenceOf(arithmetic);
  return `${side(arithmetic.left, precedence)} ${arithmetic.operator} ${side(arithmetic.right, precedence + 1)}`;
}

const formatAll = (expressions: readonly Expression[]) => expressions.map(formatExpression).join(", ");
const formatEntry = (key: string, value: Expression) => `${key}: ${formatExpression(value)}`;
const formatName = ({ keyspace, name }: QualifiedName) => (keyspace === undefined ? name : `${keyspace}.${name}`);

function formatOperand(operand: Expression): string {
  return operand.kind === "arithmetic" ? `(${formatExpression(operand)})` : formatExpression(operand);
}

function formatTypeSyntax(type: TypeSyntax): string {
  switch (type.kind) {
    case "native":
      return type.name;
    case "list":
    case "set":
      return `${type.kind}<${formatTypeSyntax(type.element)}>`;
    case "map":
      return `map<${formatTypeSyntax(type.key)}, ${formatTypeSyntax(type.value)}>`;
    case "tuple":
      return `tuple<${type.elements.map(formatTypeSyntax).join(", ")}>`;
    case "vector":
      return `vector<${formatTypeSyntax(type.element)}, ${type.dimensions}>`;
    case "frozen":
      return `frozen<${formatTypeSyntax(type.inner)}>`;
    case "user":
      return formatName(type.name);
    case "custom":
      return quoteString(type.className);
  }
}
