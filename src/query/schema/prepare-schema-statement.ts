/**
 * Prepares DDL and TRUNCATE. Only the keyspace's name is settled here: all else is checked at each execution, against
 * the very metadata that the change is then committed on.
 */

import type { MetadataChange } from "../../model/cluster/metadata.ts";
import { deliver } from "../../model/completion.ts";
import { unauthorized } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { QueryContext } from "../context.ts";
import type { Scope } from "../prepare/scope.ts";
import type { BoundValues, Request } from "../request.ts";
import { type Result, type SchemaChange, voidResult } from "../result.ts";
import type { Statement } from "../statement.ts";
import type { QualifiedName } from "../syntax/ast/names.ts";
import type { SchemaStatement, TruncateStatement } from "../syntax/ast/schema-statements.ts";
import { isSystemKeyspace } from "../system-tables/catalog.ts";
import { planAlterTable } from "./alter-table.ts";
import { planCreateTable, planDropTable } from "./create-table.ts";
import { variablesOf } from "./drop-timestamp.ts";
import { planAlterKeyspace, planCreateKeyspace, planDropKeyspace } from "./keyspace-statements.ts";
import { Planning } from "./planning.ts";
import { prepareTruncate } from "./truncate.ts";
import { planAlterType, planCreateType, planDropType } from "./type-statements.ts";

type Definition = Exclude<SchemaStatement, TruncateStatement>;

const outcomes: Readonly<Record<Definition["kind"], Pick<SchemaChange, "change" | "target">>> = {
  "create-keyspace": { change: "CREATED", target: "KEYSPACE" },
  "alter-keyspace": { change: "UPDATED", target: "KEYSPACE" },
  "drop-keyspace": { change: "DROPPED", target: "KEYSPACE" },
  "create-table": { change: "CREATED", target: "TABLE" },
  "alter-table": { change: "UPDATED", target: "TABLE" },
  "drop-table": { change: "DROPPED", target: "TABLE" },
  "create-type": { change: "CREATED", target: "TYPE" },
  "alter-type": { change: "UPDATED", target: "TYPE" },
  "drop-type": { change: "DROPPED", target: "TYPE" },
};

export function prepareSchemaStatement(statement: SchemaStatement, scope: Scope): Statement {
  const subject = subjectOf(statement);
  const keyspace = scope.keyspaceName(subject.keyspace);
  if (isSystemKeyspace(keyspace)) throw unauthorized(`${keyspace} keyspace is not user-modifiable`);
  if (statement.kind === "truncate") return prepareTruncate(statement, scope);
  const outcome = { ...outcomes[statement.kind], ...subject, keyspace };
  const { context } = scope;
  return {
    variables: variablesOf(statement, keyspace),
    partitionKeyIndexes: [],
    resultColumns: [],
    conditional: false,
    tables: [],
    execute: (request, reply) => deliver(commit(context, statement, outcome, request), reply),
  };
}

function subjectOf(statement: SchemaStatement): QualifiedName | { readonly keyspace: string } {
  if ("table" in statement) return statement.table;
  return "type" in statement ? statement.type : { keyspace: statement.keyspace };
}

async function commit(
  context: QueryContext,
  statement: Definition,
  outcome: SchemaChange,
  request: Request,
): Promise<Result> {
  const dropped = context.settings.auto_snapshot ? tablesDroppedBy(statement, outcome.keyspace, context) : [];
  if (dropped.length > 0) await context.snapshots.beforeRemoval("drop", dropped);
  let warnings: readonly string[] = [];
  const changes = await context.metadata.change((metadata) => {
    const planning = new Planning(metadata, outcome.keyspace, context.env);
    warnings = planning.warnings;
    return plan(statement, planning, request.values);
  });
  for (const warning of warnings) request.warn(warning);
  return changes.length === 0 ? voidResult : { kind: "schema-change", ...outcome };
}

function tablesDroppedBy(statement: Definition, keyspace: string, { metadata }: QueryContext): Table[] {
  const tables = metadata.current.keyspaces.get(keyspace)?.tables;
  if (statement.kind === "drop-keyspace") return [...(tables?.values() ?? [])];
  const table = statement.kind === "drop-table" ? tables?.get(statement.table.name) : undefined;
  return table ? [table] : [];
}

function plan(statement: Definition, planning: Planning, values: BoundValues): MetadataChange[] {
  switch (statement.kind) {
    case "create-keyspace":
      return planCreateKeyspace(statement, planning);
    case "alter-keyspace":
      return planAlterKeyspace(statement, planning);
    case "drop-keyspace":
      return planDropKeyspace(statement, planning);
    case "create-table":
      return planCreateTable(statement, planning);
    case "alter-table":
      return planAlterTable(statement, planning, values);
    case "drop-table":
      return planDropTable(statement, planning);
    case "create-type":
      return planCreateType(statement, planning);
    case "alter-type":
      return planAlterType(statement, planning);
    case "drop-type":
      return planDropType(statement, planning);
  }
}
