/** The one form that INSERT, UPDATE and DELETE are planned into: which rows, what happens to them, and on what terms. */
import { invalid, unauthorized } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import { ExpressionPreparer } from "../expression/preparer.ts";
import { Variables } from "../expression/variables.ts";
import type { Scope } from "../prepare/scope.ts";
import type { BoundValues } from "../request.ts";
import { analyzeWriteWhere, type WriteWhere } from "../restrictions/where.ts";
import type {
  DeleteStatement,
  InsertStatement,
  UpdateStatement,
  WriteStatement,
} from "../syntax/ast/data-statements.ts";
import type { UpdateHook, VirtualTable } from "../system-tables/virtual-table.ts";
import { type Comparison, prepareComparison } from "./condition.ts";
import { splitInsert } from "./insert.ts";
import { prepareDocument } from "./insert-json.ts";
import { isComputed, type Operation, readsList } from "./operation.ts";
import { prepareAssignments, prepareDeletion } from "./prepare-operations.ts";
import { checkTarget } from "./target-rules.ts";
import { UsingClause } from "./using.ts";

/** Each is run for every row, and a list operation walks its list. */
const maxOperations = 10_000;
const maxConditions = 1000;

/** What the statement does in each partition, besides changing static columns. */
export type Effect = "insert-rows" | "update-rows" | "delete-rows" | "delete-ranges" | "delete-partition" | "none";

export interface WriteCondition {
  readonly kind: "exists" | "not-exists" | "relations";
  readonly comparisons: readonly Comparison[];
  /** If not, it is about the partition's static cells alone. */
  readonly readsRow: boolean;
}

interface Changes extends WriteWhere {
  readonly effect: Effect;
  /** In column id order, in which the builder is fastest. */
  readonly operations: readonly Operation[];
  readonly condition: WriteCondition | undefined;
}

export interface WritePlan extends Changes {
  readonly table: Table;
  readonly using: UsingClause;
  readonly hasStaticOperations: boolean;
  readonly hasComputedOperands: boolean;
  readonly readsLists: boolean;
  /** For INSERT JSON: turns the request's values into one a column, which is what the keys and operations refer to. */
  readonly readDocument: ((values: BoundValues) => BoundValues) | undefined;
  /** Takes the place of storage for a system table. */
  readonly updateHook: UpdateHook | undefined;
}

export function planWrite(syntax: WriteStatement, scope: Scope, variables: Variables): WritePlan {
  const { table, virtual } = scope.table(syntax.table);
  if (virtual) checkVirtualWrite(syntax, virtual);
  if (table.hasCounters) checkCounterWrite(syntax);
  if (syntax.condition && syntax.using.timestamp) {
    throw invalid("Cannot provide custom timestamp for conditional updates");
  }
  const preparer = new ExpressionPreparer(scope, table, variables);
  const { changes, readDocument } = planBody(syntax, scope, table, preparer);
  const { partitions, clustering, effect, operations, condition } = changes;
  return {
    table,
    partitions,
    clustering,
    effect,
    operations,
    condition,
    using: new UsingClause(scope.context, syntax.using, preparer),
    hasStaticOperations: operations.some(({ column }) => column.kind === "static"),
    hasComputedOperands: operations.some(isComputed),
    readsLists: operations.some(readsList),
    readDocument,
    updateHook: virtual?.update,
  };
}

function planBody(syntax: WriteStatement, scope: Scope, table: Table, preparer: ExpressionPreparer) {
  if (syntax.kind !== "insert-json") return { changes: planChanges(syntax, scope, table, preparer) };
  const { insert, readDocument } = prepareDocument(syntax, table, preparer);
  return {
    changes: planChanges(insert, scope, table, new ExpressionPreparer(scope, table, new Variables())),
    readDocument,
  };
}

type PlainWrite = InsertStatement | UpdateStatement | DeleteStatement;

function planChanges(syntax: PlainWrite, { context }: Scope, table: Table, preparer: ExpressionPreparer): Changes {
  const clauses = syntax.kind === "insert" ? splitInsert(syntax, table, preparer) : syntax;
  const operations =
    "deletions" in clauses
      ? clauses.deletions.map((deletion) => prepareDeletion(deletion, preparer))
      : prepareAssignments(clauses.assignments, preparer);
  if (operations.length > maxOperations) {
    throw invalid(`A statement may assign or delete at most ${maxOperations} columns, elements or fields`);
  }
  operations.sort((left, right) => left.column.id - right.column.id);
  const clause = { relations: clauses.where, table, preparer, settings: context.settings };
  const where = analyzeWriteWhere(clause, syntax.kind === "delete" ? "DELETE" : "UPDATE");
  const condition = planCondition(syntax, table, where, preparer);
  const columns = operations.map(({ column }) => column);
  const target = checkTarget({ verb: syntax.kind, table, where, columns, condition });
  return { ...where, operations, condition, effect: target === "static" ? "none" : effectOf(syntax, table, where) };
}

function planCondition(
  { condition }: PlainWrite,
  table: Table,
  { clustering }: WriteWhere,
  preparer: ExpressionPreparer,
): WriteCondition | undefined {
  if (condition === undefined) return undefined;
  if (condition.kind !== "relations") {
    const readsRow = clustering.restrictions.length > 0 || table.staticColumns.length === 0;
    return { kind: condition.kind, comparisons: [], readsRow };
  }
  if (condition.relations.length > maxConditions) throw invalid(`IF may have at most ${maxConditions} conditions`);
  const comparisons = condition.relations.map((relation) => prepareComparison(relation, preparer));
  return { kind: "relations", comparisons, readsRow: comparisons.some(({ columns }) => columns[0].kind === "regular") };
}

function effectOf(syntax: PlainWrite, table: Table, { clustering }: WriteWhere): Effect {
  // A row of a compact table lives only through its cells, if it has any.
  const marksRows = !table.definition.compactStorage || table.regularColumns.length === 0;
  if (syntax.kind === "insert" && marksRows) return "insert-rows";
  if (syntax.kind !== "delete" || syntax.deletions.length > 0) return "update-rows";
  if (clustering.restrictions.length === 0) return "delete-partition";
  return clustering.namesRows ? "delete-rows" : "delete-ranges";
}

function checkVirtualWrite({ kind, condition, using }: WriteStatement, { table, update }: VirtualTable): void {
  const name = `${table.keyspace}.${table.name}`;
  if (!update) throw unauthorized(`The system table ${name} is not user-modifiable`);
  if (kind === "delete") throw invalid(`Nothing can be deleted from ${name}`);
  if (condition || using.ttl || using.timestamp) throw invalid(`A write to ${name} takes no IF, TTL or TIMESTAMP`);
}

function checkCounterWrite({ kind, condition, using }: WriteStatement): void {
  if (kind === "insert" || kind === "insert-json") {
    throw invalid("INSERT statements are not allowed on counter tables, use UPDATE instead");
  }
  if (condition) throw invalid("Conditional updates are not supported on counter tables");
  if (using.timestamp) throw invalid("Cannot provide custom timestamp for counter updates");
  if (using.ttl) throw invalid("Cannot provide custom TTL for counter updates");
}

/** For `Statement.partitionKeyIndexes`. A document's key is in no marker of the request. */
export function routingMarkersOf(plan: WritePlan): readonly number[] {
  return plan.readDocument ? [] : plan.partitions.markerIndexes;
}
