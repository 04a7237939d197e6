/** ORDER BY and GROUP BY. Both follow the primary key, and may leave out the columns that `=` holds to one value. */
import { invalid } from "../../../model/errors.ts";
import type { Column, Table } from "../../../model/schema/table.ts";
import { columnValue, type Expression, rowInputsOf } from "../../expression/expression.ts";
import type { ExpressionPreparer } from "../../expression/preparer.ts";
import type { ReadWhere } from "../../restrictions/where.ts";
import type { SelectStatement } from "../../syntax/ast/data-statements.ts";
import type { Expression as Syntax } from "../../syntax/ast/expression.ts";
import { formatExpression } from "../../syntax/format-expression.ts";
import type { Ordering } from "./plan.ts";

interface Clauses {
  readonly table: Table;
  readonly where: ReadWhere;
  readonly preparer: ExpressionPreparer;
}

export function prepareOrdering({ orderBy }: SelectStatement, { table, where, preparer }: Clauses): Ordering {
  if (orderBy.length === 0) return { reversed: false, acrossPartitions: [] };
  if (where.partitions === undefined) {
    throw invalid("ORDER BY is only supported when the partition key is restricted by an EQ or an IN.");
  }
  const columns = orderBy.map(({ column }) => preparer.column(column));
  const stray = columns.find((column) => column.kind !== "clustering");
  if (stray) {
    throw invalid(
      `Order by is currently only supported on the clustered columns of the PRIMARY KEY, got ${stray.name}`,
    );
  }
  if (!followsKey(columns, table.clusteringKey, where)) {
    throw invalid(
      "Order by currently only supports the ordering of columns following their declared order in the PRIMARY KEY",
    );
  }
  const reversals = new Set(orderBy.map(({ descending }, index) => descending !== columns[index]?.descending));
  if (reversals.size > 1) {
    throw invalid("Unsupported order by relation: the columns must all keep their clustering order, or all reverse it");
  }
  return { reversed: reversals.has(true), acrossPartitions: where.partitions.hasIn ? columns.map(columnValue) : [] };
}

/** What sets the groups of one partition apart; undefined without GROUP BY. */
export function prepareGroupKey(
  statement: SelectStatement,
  { table, where, preparer }: Clauses,
): Expression[] | undefined {
  const { groupBy, distinct } = statement;
  if (groupBy.length === 0) return undefined;
  const parts = groupBy.map((syntax, index) => prepareGroupPart(syntax, index === groupBy.length - 1, preparer));
  const columns = parts.map(({ column }) => column);
  if (!followsKey(columns, [...table.partitionKey, ...table.clusteringKey], where)) {
    throw invalid(
      "Group by currently only support groups of columns following their declared order in the PRIMARY KEY",
    );
  }
  const last = columns.at(-1) as Column;
  const ungrouped = last.kind === "partition_key" ? table.partitionKey.slice(last.position + 1) : [];
  if (ungrouped.some((column) => !where.fixedColumns.has(column))) {
    throw invalid("Group by is not supported on only a part of the partition key");
  }
  if (distinct && last.kind === "clustering") {
    throw invalid("Grouping on clustering columns is not allowed for SELECT DISTINCT queries");
  }
  return parts.filter(({ column }) => column.kind === "clustering").map(({ expression }) => expression);
}

/** The rows of a group have to be consecutive. They still are after `floor`, which never decreases. */
function prepareGroupPart(syntax: Syntax, isLast: boolean, preparer: ExpressionPreparer) {
  const expression = preparer.infer(syntax);
  const isFloor = isLast && expression.kind === "call" && expression.function.name === "floor";
  const subject = isFloor && rowInputsOf(expression).length === 1 ? expression.arguments[0] : expression;
  if (subject?.kind !== "column" || (isFloor && subject.column.kind !== "clustering")) {
    const written = formatExpression(syntax);
    throw invalid(`Group by takes columns, and last of all floor() of a clustering column, but got ${written}`);
  }
  const { column } = subject;
  if (column.position < 0) {
    throw invalid(`Group by is currently only supported on the columns of the PRIMARY KEY, got ${column.name}`);
  }
  return { column, expression };
}

function followsKey(columns: readonly Column[], key: readonly Column[], { fixedColumns }: ReadWhere): boolean {
  let next = 0;
  return columns.every((column) => {
    const index = key.indexOf(column, next);
    const skipped = key.slice(next, index);
    next = index + 1;
    return index >= 0 && skipped.every((each) => fixedColumns.has(each));
  });
}
