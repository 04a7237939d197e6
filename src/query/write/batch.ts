/** Batches, whether written as one statement or sent as the protocol's BATCH message. */
import { type Completion, deliver } from "../../model/completion.ts";
import type { Timestamp } from "../../model/data/builders.ts";
import { invalid } from "../../model/errors.ts";
import type { QueryContext } from "../context.ts";
import { ExpressionPreparer } from "../expression/preparer.ts";
import { Variables } from "../expression/variables.ts";
import type { Scope } from "../prepare/scope.ts";
import type { Batch } from "../processor.ts";
import type { BoundValues, Request } from "../request.ts";
import type { ColumnSpec, Result } from "../result.ts";
import type { Statement } from "../statement.ts";
import type { BatchStatement } from "../syntax/ast/data-statements.ts";
import { type BoundWrite, bindWrite } from "./bound-write.ts";
import { ConditionalGroup } from "./conditional-group.ts";
import { applyWrites } from "./unconditional.ts";
import { UsingClause } from "./using.ts";
import { planWrite, routingMarkersOf, type WritePlan } from "./write-plan.ts";
import { WriteStatement } from "./write-statement.ts";

/** Counts each row or range of each partition, so that IN cannot multiply a batch without bound. */
const maxBatchRows = 100_000;

export function prepareBatch(syntax: BatchStatement, scope: Scope): Statement {
  const variables = new Variables();
  const plans = syntax.statements.map((statement) => planWrite(statement, scope, variables));
  const batch = new BatchPlan(scope.context, syntax.batchKind, plans);
  const using = prepareBatchUsing(syntax, plans, scope, variables);
  const tables = [...new Set(plans.map(({ table }) => table))];
  return {
    variables: variables.specs(),
    partitionKeyIndexes: plans[0] && tables.length === 1 ? routingMarkersOf(plans[0]) : [],
    resultColumns: batch.resultColumns,
    conditional: plans.some(({ condition }) => condition),
    tables,
    execute(request, reply) {
      const { values } = request;
      const writes = batch.bind(() => values, using?.timestamp(values), request);
      using?.applyTimeout(values, request);
      deliver(batch.apply(writes, request), reply);
    },
  };
}

export function executeProtocolBatch(
  context: QueryContext,
  kind: Batch["kind"],
  entries: readonly { readonly statement: Statement; readonly values: BoundValues }[],
  request: Request,
  reply: Completion<Result>,
): void {
  const plans = entries.map(({ statement }) => {
    if (statement instanceof WriteStatement) return statement.plan;
    throw invalid("Invalid statement in batch: only UPDATE, INSERT and DELETE statements are allowed.");
  });
  const batch = new BatchPlan(context, kind, plans);
  const writes = batch.bind((index) => entries[index]?.values as BoundValues, undefined, request);
  deliver(batch.apply(writes, request), reply);
}

class BatchPlan {
  readonly #context: QueryContext;
  readonly #kind: Batch["kind"];
  readonly #plans: readonly WritePlan[];
  readonly #conditionalGroup: ConditionalGroup | undefined;

  constructor(context: QueryContext, kind: Batch["kind"], plans: readonly WritePlan[]) {
    checkMembers(kind, plans);
    this.#context = context;
    this.#kind = kind;
    this.#plans = plans;
    if (!plans.some(({ condition }) => condition)) return;
    if (plans.some(({ using }) => using.hasTimestamp)) throw timestampOfConditionalBatch();
    this.#conditionalGroup = new ConditionalGroup(context, plans, "batch");
  }

  get resultColumns(): readonly ColumnSpec[] {
    return this.#conditionalGroup?.resultColumns ?? [];
  }

  bind(valuesOf: (index: number) => BoundValues, timestamp: Timestamp | undefined, request: Request): BoundWrite[] {
    let rowCount = 0;
    return this.#plans.map((plan, index) => {
      const write = bindWrite(plan, valuesOf(index), request);
      rowCount += write.partitions.length * (write.rows.length + write.ranges.length);
      if (rowCount > maxBatchRows) throw invalid(`Batch too large: it may change at most ${maxBatchRows} rows`);
      return timestamp === undefined ? write : { ...write, timestamp };
    });
  }

  apply(writes: readonly BoundWrite[], request: Request): Promise<Result> {
    return this.#conditionalGroup?.execute(writes, request) ?? applyWrites(this.#context, writes, this.#kind, request);
  }
}

function checkMembers(kind: Batch["kind"], plans: readonly WritePlan[]): void {
  if (plans.some(({ updateHook }) => updateHook)) throw invalid("A batch cannot write to a system table");
  const hasCounters = plans.some(({ table }) => table.hasCounters);
  const hasOthers = plans.some(({ table }) => !table.hasCounters);
  if (kind === "counter" && hasOthers) throw invalid("Cannot include non-counter statement in a counter batch");
  if (kind === "logged" && hasCounters) throw invalid("Cannot include a counter statement in a logged batch");
  if (hasCounters && hasOthers) throw invalid("Counter and non-counter mutations cannot exist in the same batch");
}

function prepareBatchUsing(
  { using }: BatchStatement,
  plans: readonly WritePlan[],
  scope: Scope,
  variables: Variables,
): UsingClause | undefined {
  if (using.ttl) throw invalid("Global TTL on the BATCH statement is not supported.");
  if (using.timestamp) {
    if (plans.some(({ condition }) => condition)) throw timestampOfConditionalBatch();
    if (plans.some(({ table }) => table.hasCounters))
      throw invalid("Cannot provide custom timestamp for counter BATCH");
    if (plans.some((plan) => plan.using.hasTimestamp)) {
      throw invalid("Timestamp must be set either on BATCH or individual statements");
    }
  }
  // A marker's metadata names a table, and an empty batch has none.
  const [first] = plans;
  if (first) return new UsingClause(scope.context, using, new ExpressionPreparer(scope, first.table, variables));
  if ([using.timestamp, using.timeout].every((part) => part === undefined || part.kind === "literal")) return undefined;
  throw invalid("The USING clause of an empty batch takes only constants");
}

function timestampOfConditionalBatch(): Error {
  return invalid("Cannot provide custom timestamp for conditional BATCH");
}
