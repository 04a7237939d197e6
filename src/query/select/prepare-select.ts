/** SELECT as a statement. */
import type { Scope } from "../prepare/scope.ts";
import { applyTimeout } from "../prepare/timeout.ts";
import type { Statement } from "../statement.ts";
import type { SelectStatement } from "../syntax/ast/data-statements.ts";
import { BoundSelect } from "./bound-select.ts";
import { executeSelect } from "./execute-select.ts";
import { planSelect } from "./plan/plan-select.ts";

export function prepareSelect(syntax: SelectStatement, scope: Scope): Statement {
  const { context } = scope;
  const plan = planSelect(syntax, scope);
  return {
    variables: plan.variables,
    partitionKeyIndexes: plan.where.partitions?.markerIndexes ?? [],
    resultColumns: plan.columns,
    conditional: false,
    tables: plan.virtual ? [] : [plan.fragmentsOf ?? plan.table],
    execute(request, reply) {
      if (plan.timeout) applyTimeout(plan.timeout, request.values, request);
      executeSelect(new BoundSelect(plan, context, request), reply);
    },
  };
}
