/** Type-checks one relation of a WHERE clause on its own. */
import { invalid } from "../../model/errors.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import { type CqlType, isCollection, types } from "../../model/types/cql-type.ts";
import { formatType } from "../../model/types/type-name.ts";
import { containsDuration, tupleOf } from "../../model/types/type-relations.ts";
import type { Expression, Receiver } from "../expression/expression.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import type { Relation, RelationOperator, Expression as Syntax } from "../syntax/ast/expression.ts";
import { formatExpression } from "../syntax/format-expression.ts";

export type Operator = Exclude<RelationOperator, "!=" | "IS NOT">;

interface Comparison {
  readonly operator: Operator;
  /** The right side: one value, or for IN a list of them. */
  readonly operand: Expression;
}

export interface TokenRestriction extends Comparison {
  readonly kind: "token";
}

export interface ColumnRestriction extends Comparison {
  /** The left side is a column, a field or element of one, or a tuple of consecutive clustering columns. */
  readonly kind: "column" | "part" | "tuple";
  readonly columns: readonly [Column, ...Column[]];
  /** The left side's value for each of the columns. */
  readonly subjects: readonly [Expression, ...Expression[]];
}

export const isLowerBound = ({ operator }: Comparison) => operator === ">" || operator === ">=";
export const isUpperBound = ({ operator }: Comparison) => operator === "<" || operator === "<=";
export const isBound = (comparison: Comparison) => isLowerBound(comparison) || isUpperBound(comparison);
export const isInclusive = ({ operator }: Comparison) => operator !== "<" && operator !== ">";
export const namesValues = ({ operator }: Comparison) => operator === "=" || operator === "IN";
export const canSeek = (each: ColumnRestriction) => each.kind !== "part" && (namesValues(each) || isBound(each));
export const takesList = (operator: Operator) => operator === "IN" || operator === "NOT IN";

export function prepareRestriction(
  relation: Relation,
  table: Table,
  preparer: ExpressionPreparer,
): ColumnRestriction | TokenRestriction {
  const { left, operator, right } = relation;
  if (operator === "!=") throw invalid(`Unsupported "!=" relation: ${formatExpression(relation)}`);
  if (operator === "IS NOT") throw invalid(`Unsupported restriction: ${formatExpression(left)} IS NOT NULL`);
  if (left.kind === "call") {
    checkTokenArguments(left.arguments, operator, table, preparer);
    const operand = preparer.prepare(right, { name: "partition key token", type: types.bigint });
    return { kind: "token", operator, operand };
  }

  const sides = left.kind === "tuple" ? left.elements : [left];
  const columns = sides.map((side) => columnUnder(side, preparer)) as [Column];
  const kind = left.kind === "tuple" || left.kind === "column" ? left.kind : "part";
  if (kind === "tuple") checkTuples(columns, operator, right);
  if (left.kind === "element") checkSubscript(columns[0]);
  const subjects = sides.map((side) => preparer.infer(side)) as [Expression];
  const name = left.kind === "element" ? `value(${columns[0].name})` : nameOf(left);
  const type = kind === "tuple" ? tupleOf(columns.map((column) => column.type)) : subjects[0].type;
  const receiver = receiverOf({ name, type }, operator);
  const restriction = { kind, columns, subjects, ...prepareComparison(operator, right, receiver, preparer) } as const;
  if (isBound(restriction) && containsDuration(type)) {
    throw invalid(`Slice restrictions are not supported on duration columns: ${name} has no order`);
  }
  return restriction;
}

/** IN with one value is `=`, also for the rules of ORDER BY and GROUP BY. */
function prepareComparison(
  operator: Operator,
  right: Syntax,
  receiver: Receiver,
  preparer: ExpressionPreparer,
): Comparison {
  if (!takesList(operator)) return { operator, operand: preparer.prepare(right, receiver) };
  const only = operator === "IN" && right.kind === "list" && right.elements.length === 1 && right.elements[0];
  if (only) return { operator: "=", operand: preparer.prepare(only, receiver) };
  return { operator, operand: preparer.prepareInList(right, receiver) };
}

export function nameOf(left: Syntax): string {
  if (left.kind === "tuple") return `(${left.elements.map(nameOf).join(",")})`;
  return left.kind === "column" ? left.name : formatExpression(left);
}

export function columnUnder(side: Syntax, preparer: ExpressionPreparer): Column {
  if (side.kind === "column") return preparer.column(side.name);
  if (side.kind === "element" || side.kind === "field") return columnUnder(side.operand, preparer);
  throw invalid(`Only a column can be restricted, not ${formatExpression(side)}`);
}

/** What stands on the right of the operator, or in its list. */
export function receiverOf({ name, type }: Receiver, operator: Operator): Receiver {
  switch (operator) {
    case "CONTAINS":
      if (!isCollection(type)) throw invalid(`Cannot use CONTAINS on non-collection column ${name}`);
      return { name: `value(${name})`, type: type.kind === "map" ? type.value : type.element };
    case "CONTAINS KEY":
      if (type.kind !== "map") throw invalid(`Cannot use CONTAINS KEY on non-map column ${name}`);
      return { name: `key(${name})`, type: type.key };
    case "LIKE":
      if (!isText(type)) throw invalid(`LIKE is allowed only on string types, which ${name} is not`);
      return { name, type };
    default:
      if (!isCollection(type) || type.frozen) return { name, type };
      throw invalid(
        `Collection column '${name}' (${formatType(type)}) cannot be restricted by a '${operator}' relation`,
      );
  }
}

function isText(type: CqlType): boolean {
  return type.kind === "text" || type.kind === "ascii";
}

function checkSubscript({ name, type }: Column): void {
  if (type.kind === "set") throw invalid(`Column ${name} is a set, which cannot be subscripted in a WHERE clause`);
  if (type.kind === "map" && type.frozen) {
    throw invalid(`Map-entry equality predicates on frozen map column ${name} are not supported`);
  }
}

function checkTuples(columns: readonly [Column, ...Column[]], operator: Operator, right: Syntax): void {
  const names = columns.map((column) => column.name).join(", ");
  for (const [index, { kind, name, position }] of columns.entries()) {
    if (kind !== "clustering") {
      throw invalid(`Multi-column relations can only be applied to clustering columns but was applied to: ${name}`);
    }
    if (position !== columns[0].position + index) {
      throw invalid(`Clustering columns must appear in the PRIMARY KEY order in multi-column relations: (${names})`);
    }
  }
  const inList = takesList(operator) && right.kind === "list";
  for (const tuple of inList ? right.elements : [right]) {
    if (tuple.kind !== "tuple" || tuple.elements.length === columns.length) continue;
    const problem = `Expected ${columns.length} elements in value tuple, but got ${tuple.elements.length}`;
    throw invalid(`${inList ? `Invalid list literal for in(${names}): ` : ""}${problem}: ${formatExpression(tuple)}`);
  }
}

function checkTokenArguments(
  written: readonly Syntax[],
  operator: Operator,
  { partitionKey }: Table,
  preparer: ExpressionPreparer,
): void {
  const columns = written.map((argument) => columnUnder(argument, preparer));
  const expected = partitionKey.map((column) => column.name).join(", ");
  if (columns.length !== partitionKey.length) {
    const counts = `${partitionKey.length} required but ${columns.length} provided`;
    throw invalid(`Invalid number of arguments in call to function system.token: ${counts}`);
  }
  if (!partitionKey.every((column) => columns.includes(column))) {
    throw invalid("The token() function must be applied to all partition key components or none of them");
  }
  if (columns.some((column, index) => column.position !== index)) {
    throw invalid(`The token function arguments must be in the partition key order: ${expected}`);
  }
  if (!["=", "<", "<=", ">", ">="].includes(operator)) {
    throw invalid(`${operator} cannot be used with the token function`);
  }
}
