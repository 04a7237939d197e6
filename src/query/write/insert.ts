/** Reads an INSERT as the WHERE and SET clauses that it amounts to. */
import { invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import type { Assignment, InsertStatement } from "../syntax/ast/data-statements.ts";
import type { Expression, Relation } from "../syntax/ast/expression.ts";
import { isDense, missingKeyPart } from "./target-rules.ts";

export function splitInsert({ columns, values }: InsertStatement, table: Table, preparer: ExpressionPreparer) {
  if (columns.length !== values.length) {
    throw invalid(`Unmatched column names/values: ${columns.length} columns and ${values.length} values`);
  }
  const named = new Set<string>();
  const where: Relation[] = [];
  const assignments: Assignment[] = [];
  for (const [index, name] of columns.entries()) {
    const value = values[index] as Expression;
    if (named.has(name)) throw invalid(`Multiple definitions found for column ${name}`);
    named.add(name);
    if (preparer.column(name).position < 0) assignments.push({ kind: "set", column: name, value });
    else where.push({ kind: "relation", operator: "=", left: { kind: "column", name }, right: value });
  }
  checkMandatoryColumns(table, named);
  return { where, assignments };
}

/** Whether the clustering key may stop short, as it may in a dense table, is decided later, as for UPDATE. */
function checkMandatoryColumns(table: Table, named: ReadonlySet<string>): void {
  const lastNamed = isDense(table) ? -1 : table.clusteringKey.findLastIndex(({ name }) => named.has(name));
  const keyColumns = [...table.partitionKey, ...table.clusteringKey.slice(0, lastNamed + 1)];
  const missing = keyColumns.find(({ name }) => !named.has(name));
  if (missing) throw missingKeyPart(missing);
  const [value] = table.regularColumns;
  if (isDense(table) && value && !named.has(value.name)) {
    throw invalid(`Column ${value.name} is mandatory for this COMPACT STORAGE table`);
  }
}
