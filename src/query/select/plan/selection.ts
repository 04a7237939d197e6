/** The selectors of a SELECT, and the result columns that they make. */
import { invalid } from "../../../model/errors.ts";
import type { Column, Table } from "../../../model/schema/table.ts";
import { types } from "../../../model/types/cql-type.ts";
import { fieldsToJson } from "../../../model/types/json/to-json.ts";
import { encodeText, type Value } from "../../../model/types/scalars.ts";
import { childrenOf, columnValue, type Expression } from "../../expression/expression.ts";
import type { ExpressionPreparer } from "../../expression/preparer.ts";
import type { ReadWhere } from "../../restrictions/where.ts";
import type { Selector as SelectorSyntax, SelectStatement } from "../../syntax/ast/data-statements.ts";
import { formatExpression } from "../../syntax/format-expression.ts";

export interface Selector {
  readonly name: string;
  readonly expression: Expression;
}

export function prepareSelectors(
  { selectors, json }: SelectStatement,
  table: Table,
  preparer: ExpressionPreparer,
): Selector[] {
  const plain =
    selectors === "*"
      ? table.columns.map((column) => ({ name: column.name, expression: columnValue(column) }))
      : selectors.map((selector) => prepareSelector(selector, preparer));
  return json ? [jsonOf(plain)] : plain;
}

function prepareSelector({ expression: syntax, alias }: SelectorSyntax, preparer: ExpressionPreparer): Selector {
  const expression = preparer.infer(syntax);
  if (syntax.kind === "element" && expression.kind === "element" && expression.operand.type.kind === "list") {
    throw invalid(
      `Element selection is only allowed on sets and maps, but ${formatExpression(syntax.operand)} is a list`,
    );
  }
  const isIdleCast = syntax.kind === "cast" && expression.kind === "column";
  return { name: alias ?? (isIdleCast ? expression.column.name : formatExpression(syntax)), expression };
}

/** SELECT JSON is one more function, of all the selectors. */
function jsonOf(selectors: readonly Selector[]): Selector {
  const fields = selectors.map(({ name, expression }) => ({ name, type: expression.type }));
  const apply = (values: readonly Value[]) => encodeText(fieldsToJson(fields, values));
  return {
    name: "[json]",
    expression: {
      kind: "call",
      type: types.text,
      function: { name: "json", returnType: types.text, pure: true, apply },
      arguments: selectors.map(({ expression }) => expression),
    },
  };
}

/** DISTINCT gives a row for each partition, so it may look only at what the whole partition shares. */
export function checkDistinct(selectors: readonly Expression[], table: Table, where: ReadWhere): void {
  if (where.rowFilter.length > 0 || where.clustering.restrictions.length > 0) {
    throw invalid(
      "SELECT DISTINCT with WHERE clause only supports restriction by partition key and/or static columns.",
    );
  }
  const columns = selectors.flatMap(columnsOf);
  const stray = columns.find(({ kind }) => kind !== "partition_key" && kind !== "static");
  if (stray) {
    throw invalid(
      `SELECT DISTINCT queries must only request partition key columns and/or static columns (not ${stray.name})`,
    );
  }
  const missing = where.partitions ? undefined : table.partitionKey.find((column) => !columns.includes(column));
  if (missing) {
    throw invalid(`SELECT DISTINCT queries must request all the partition key columns (missing ${missing.name})`);
  }
}

function columnsOf(expression: Expression): Column[] {
  return "column" in expression ? [expression.column] : childrenOf(expression).flatMap(columnsOf);
}
