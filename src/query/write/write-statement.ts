/** INSERT, UPDATE and DELETE as statements of their own. */
import { type Completion, deliver } from "../../model/completion.ts";
import type { Table } from "../../model/schema/table.ts";
import type { QueryContext } from "../context.ts";
import { evaluate, isUnset } from "../expression/evaluate.ts";
import { Variables } from "../expression/variables.ts";
import type { Scope } from "../prepare/scope.ts";
import type { Request } from "../request.ts";
import { bytesOfPart, type Key } from "../restrictions/keys.ts";
import { type ColumnSpec, type Result, voidResult } from "../result.ts";
import type { Statement } from "../statement.ts";
import type { WriteStatement as WriteSyntax } from "../syntax/ast/data-statements.ts";
import type { UpdateHook } from "../system-tables/virtual-table.ts";
import { type BoundWrite, bindWrite } from "./bound-write.ts";
import { ConditionalGroup } from "./conditional-group.ts";
import { incrementsCounters } from "./counter-changes.ts";
import { MutationWriter, nowSecondsOf, timestampOf } from "./mutation-writer.ts";
import { applyWrites } from "./unconditional.ts";
import { planWrite, routingMarkersOf, type WritePlan } from "./write-plan.ts";

export class WriteStatement implements Statement {
  readonly variables: readonly ColumnSpec[];
  readonly partitionKeyIndexes: readonly number[];
  readonly resultColumns: readonly ColumnSpec[];
  readonly conditional: boolean;
  readonly tables: readonly Table[];
  readonly plan: WritePlan;
  readonly #context: QueryContext;
  readonly #conditionalGroup: ConditionalGroup | undefined;
  /** Whether a partition's mutation follows from the request alone. */
  readonly #isBlind: boolean;

  constructor(syntax: WriteSyntax, scope: Scope) {
    const variables = new Variables();
    const plan = planWrite(syntax, scope, variables);
    this.plan = plan;
    this.#context = scope.context;
    this.#conditionalGroup = plan.condition && new ConditionalGroup(scope.context, [plan], "statement");
    this.#isBlind = !plan.condition && !plan.readsLists && !plan.updateHook && !incrementsCounters(plan);
    this.variables = variables.specs();
    this.partitionKeyIndexes = routingMarkersOf(plan);
    this.resultColumns = this.#conditionalGroup?.resultColumns ?? [];
    this.conditional = plan.condition !== undefined;
    this.tables = plan.updateHook ? [] : [plan.table];
  }

  execute(request: Request, reply: Completion<Result>): void {
    const context = this.#context;
    const write = bindWrite(this.plan, request.values, request);
    if (this.#isBlind && write.partitions.length === 1) {
      const writer = new MutationWriter(context, timestampOf(context, request), nowSecondsOf(context, request));
      const mutation = writer.build(write, write.partitions[0] as Key, undefined);
      context.coordinator.write(mutation, request, new Acknowledgement(reply));
    } else deliver(this.#applyInSteps(write, request), reply);
  }

  #applyInSteps(write: BoundWrite, request: Request): Promise<Result> {
    if (this.#conditionalGroup) return this.#conditionalGroup.execute([write], request);
    if (this.plan.updateHook) return updateSystemTable(this.#context, this.plan.updateHook, write);
    return applyWrites(this.#context, [write], "statement", request);
  }
}

class Acknowledgement implements Completion<void> {
  readonly #reply: Completion<Result>;

  constructor(reply: Completion<Result>) {
    this.#reply = reply;
  }

  succeed(): void {
    this.#reply.succeed(voidResult);
  }

  fail(error: unknown): void {
    this.#reply.fail(error);
  }
}

async function updateSystemTable(context: QueryContext, update: UpdateHook, write: BoundWrite): Promise<Result> {
  const { partitions, rows, operations, values } = write;
  const assigned = operations.filter(({ value }) => !isUnset(value, values));
  const cells = new Map(assigned.map(({ column, value }) => [column.name, evaluate(value, values)]));
  for (const key of partitions.flatMap((partition) => rows.map((row) => [...partition, ...row]))) {
    const primaryKey = key.map((part) => bytesOfPart(part, values));
    await update(context, primaryKey, cells);
  }
  return voidResult;
}
