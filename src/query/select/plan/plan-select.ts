/** Checks a SELECT and decides how it will run. */

import { compileProjection } from "../../../model/data/projection.ts";
import { invalid } from "../../../model/errors.ts";
import { type Expression, rowInputsOf } from "../../expression/expression.ts";
import { ExpressionPreparer } from "../../expression/preparer.ts";
import { Variables } from "../../expression/variables.ts";
import type { Scope } from "../../prepare/scope.ts";
import { prepareTimeout } from "../../prepare/timeout.ts";
import { analyzeReadWhere, type ReadWhere } from "../../restrictions/where.ts";
import type { SelectStatement } from "../../syntax/ast/data-statements.ts";
import { fragmentTableOf } from "../fragments/fragment-table.ts";
import { prepareGroupKey, prepareOrdering } from "./key-order-clauses.ts";
import type { SelectPlan, Shape } from "./plan.ts";
import { RowLayout } from "./row-layout.ts";
import { RowLimit } from "./row-limit.ts";
import { checkDistinct, prepareSelectors } from "./selection.ts";

type Clauses = Omit<SelectPlan, "shape" | "layout" | "projection">;

export function planSelect(syntax: SelectStatement, scope: Scope): SelectPlan {
  const clauses = prepareClauses(syntax, scope);
  const { table, where, selectors, groupKey, ordering } = clauses;
  const shape = shapeOf(clauses);
  const filtered = [...where.partitionFilter, ...where.rowFilter].flatMap(({ subjects }) => subjects);
  const inputs = [...selectors, ...filtered, ...(groupKey ?? []), ...ordering.acrossPartitions];
  const layout = new RowLayout(inputs, shape === "staged");
  return {
    ...clauses,
    shape,
    layout,
    projection: compileProjection(table, layout.outputs, readsWholePartitions(where)),
  };
}

function prepareClauses(syntax: SelectStatement, scope: Scope): Clauses {
  const { table, virtual, fragmentsOf } = resolveSource(syntax, scope);
  const variables = new Variables();
  const preparer = new ExpressionPreparer(scope, table, variables);

  const selection = prepareSelectors(syntax, table, preparer);
  const selectors = selection.map(({ expression }) => expression);
  const aggregates = selectors.flatMap(rowInputsOf).filter((input) => input.kind === "aggregate");
  const where = analyzeReadWhere({ relations: syntax.where, table, preparer, settings: scope.context.settings });
  if (syntax.distinct) checkDistinct(selectors, table, where);
  if (where.whyFiltered !== undefined && !syntax.allowFiltering) throw invalid(where.whyFiltered);
  checkPerPartitionLimit(syntax, aggregates.length > 0);

  const ordering = prepareOrdering(syntax, { table, where, preparer });
  const groupKey = prepareGroupKey(syntax, { table, where, preparer });
  const picksFirstRows = groupKey?.length === 0 && aggregates.length === 0;
  return {
    text: scope.text,
    keyspace: scope.defaultKeyspace,
    table,
    virtual,
    fragmentsOf,
    bypassCache: syntax.bypassCache,
    where,
    ordering,
    groupKey: picksFirstRows ? undefined : groupKey,
    aggregates,
    selectors,
    columns: selection.map(({ name, expression: { type } }) => ({
      keyspace: table.keyspace,
      table: table.name,
      name,
      type,
    })),
    firstRowOnly: syntax.distinct || picksFirstRows,
    perPartitionLimit: new RowLimit("PER PARTITION LIMIT", syntax.perPartitionLimit, preparer),
    limit: new RowLimit("LIMIT", syntax.limit, preparer),
    timeout: syntax.timeout && prepareTimeout(syntax.timeout, preparer),
    variables: variables.specs(),
  };
}

function resolveSource(syntax: SelectStatement, scope: Scope): Pick<SelectPlan, "table" | "virtual" | "fragmentsOf"> {
  const { table, virtual } = scope.table(syntax.table);
  if (!syntax.fragments) return { table, virtual, fragmentsOf: undefined };
  if (virtual) throw invalid(`${table.keyspace}.${table.name} is computed, so it has no mutation fragments`);
  if (syntax.orderBy.length > 0)
    throw invalid("ORDER BY is not supported in SELECT FROM MUTATION_FRAGMENTS() statements");
  return { table: fragmentTableOf(table), virtual, fragmentsOf: table };
}

function checkPerPartitionLimit({ perPartitionLimit, distinct, groupBy }: SelectStatement, aggregates: boolean): void {
  if (perPartitionLimit === undefined) return;
  if (distinct) throw invalid("PER PARTITION LIMIT is not allowed with SELECT DISTINCT queries");
  if (aggregates && groupBy.length === 0) throw invalid("PER PARTITION LIMIT is not allowed with aggregate queries.");
}

function shapeOf({ where, selectors, aggregates, groupKey, ordering }: Clauses): Shape {
  if (groupKey !== undefined) return "staged";
  if (aggregates.length > 0) return "aggregate";
  const keepsRows = where.whyFiltered === undefined && ordering.acrossPartitions.length === 0;
  return keepsRows && areDistinctOutputs(selectors) ? "verbatim" : "staged";
}

/** The engine gives each output once, so that a short statement cannot make it build an enormous row. */
function areDistinctOutputs(selectors: readonly Expression[]): boolean {
  const arePlain = selectors.every((selector) => "column" in selector);
  return arePlain && new RowLayout(selectors, false).outputs.length === selectors.length;
}

/** Only then do the static cells of a partition with no rows make a row of their own. */
function readsWholePartitions({ clustering, rowFilter }: ReadWhere): boolean {
  return clustering.restrictions.length === 0 && rowFilter.length === 0;
}
