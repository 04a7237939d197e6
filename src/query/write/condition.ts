/** The relations of an IF clause. Unlike those of WHERE they compare with null, which a missing cell equals. */
import { invalid } from "../../model/errors.ts";
import type { Column } from "../../model/schema/table.ts";
import { collectionSize, unpackNullableList } from "../../model/types/composites.ts";
import { type CqlType, isCollection } from "../../model/types/cql-type.ts";
import type { Value } from "../../model/types/scalars.ts";
import { containsDuration, freeze } from "../../model/types/type-relations.ts";
import { evaluate, type RowReader } from "../expression/evaluate.ts";
import { constant, type Expression } from "../expression/expression.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import type { BoundValues } from "../request.ts";
import { bindTest, type Filter } from "../restrictions/filter.ts";
import {
  type ColumnRestriction,
  columnUnder,
  isBound,
  nameOf,
  receiverOf,
  takesList,
} from "../restrictions/restriction.ts";
import type { Relation } from "../syntax/ast/expression.ts";
import { formatExpression } from "../syntax/format-expression.ts";

/** `!=` and NOT IN are the negations of `=` and IN. */
export interface Comparison extends ColumnRestriction {
  readonly negated: boolean;
}

export function prepareComparison(relation: Relation, preparer: ExpressionPreparer): Comparison {
  const { left, operator: written, right } = relation;
  if (written === "IS NOT") throw invalid(`Unsupported condition: ${formatExpression(relation)}`);
  const column = columnUnder(left, preparer);
  checkSubject(column, left.kind === "element");
  const subject = preparer.infer(left);
  const operator = written === "!=" ? "=" : written === "NOT IN" ? "IN" : written;
  const name = left.kind === "element" ? `value(${column.name})` : nameOf(left);
  // A condition sees the whole value, so it may compare a multi-cell column as if it were frozen.
  const receiver = receiverOf({ name, type: freeze(subject.type) }, operator);
  const comparison: Comparison = {
    kind: "column",
    columns: [column],
    subjects: [subject],
    operator,
    operand: takesList(operator) ? preparer.prepareInList(right, receiver) : preparer.prepare(right, receiver),
    negated: operator !== written,
  };
  if (isBound(comparison) && containsDuration(subject.type)) {
    throw invalid(`Slice conditions ( ${operator} ) are not supported on durations`);
  }
  return comparison;
}

function checkSubject({ name, type, position }: Column, subscripted: boolean): void {
  if (position >= 0) throw invalid(`PRIMARY KEY column '${name}' cannot have IF conditions`);
  if (subscripted && type.kind === "set") throw invalid(`Invalid element access syntax for set column ${name}`);
}

/** Evaluates the operands now, once, so that their errors do not depend on what is stored. */
export function bindComparison(comparison: Comparison, values: BoundValues): Filter {
  const subject = withSettledKey(comparison.subjects[0], values);
  const holds = bindValueTest(comparison, evaluate(comparison.operand, values), values);
  return (row: RowReader) => holds(evaluate(subject, values, row)) !== comparison.negated;
}

function withSettledKey(subject: Expression, values: BoundValues): Expression {
  if (subject.kind !== "element") return subject;
  return { ...subject, key: constant(subject.key.type, evaluate(subject.key, values)) };
}

function bindValueTest(comparison: Comparison, operand: Value, values: BoundValues): (value: Value) => boolean {
  const { operator, subjects } = comparison;
  const { type } = subjects[0];
  const testsEquality = operator === "=" || operator === "IN";
  if (operand === null && !testsEquality) throw invalid(`Invalid comparison with null for operator "${operator}"`);
  const test = bindTest({ ...comparison, operand: constant(comparison.operand.type, operand) }, values, "skip");
  if (!testsEquality) return (value) => value !== null && test([value]);
  const candidates = operator === "=" ? [operand] : operand === null ? [] : unpackNullableList(operand);
  const matchesNull = candidates.some((each) => each === null || (hasNoEmptyValue(type) && collectionSize(each) === 0));
  return (value) => (value === null ? matchesNull : test([value]));
}

/** A collection that is stored as its elements reads as null when it has none, so the two are one value. */
function hasNoEmptyValue(type: CqlType): boolean {
  return isCollection(type) && !type.frozen;
}
