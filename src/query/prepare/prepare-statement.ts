/** Hands each kind of statement to the code that plans it. */
import { prepareDescribe } from "../describe/prepare-describe.ts";
import { prepareSchemaStatement } from "../schema/prepare-schema-statement.ts";
import { prepareSelect } from "../select/prepare-select.ts";
import type { Statement } from "../statement.ts";
import type { UseStatement } from "../syntax/ast/data-statements.ts";
import type { StatementSyntax } from "../syntax/ast/statement.ts";
import { isSystemKeyspace } from "../system-tables/catalog.ts";
import { prepareBatch } from "../write/batch.ts";
import { WriteStatement } from "../write/write-statement.ts";
import { requireKeyspace, type Scope } from "./scope.ts";

export function prepareStatement(syntax: StatementSyntax, scope: Scope): Statement {
  switch (syntax.kind) {
    case "select":
      return prepareSelect(syntax, scope);
    case "insert":
    case "insert-json":
    case "update":
    case "delete":
      return new WriteStatement(syntax, scope);
    case "batch":
      return prepareBatch(syntax, scope);
    case "use":
      return prepareUse(syntax, scope);
    case "describe":
      return prepareDescribe(syntax, scope);
    default:
      return prepareSchemaStatement(syntax, scope);
  }
}

/** The frontend keeps the keyspace for its connection. */
function prepareUse({ keyspace }: UseStatement, { context }: Scope): Statement {
  return {
    variables: [],
    partitionKeyIndexes: [],
    resultColumns: [],
    conditional: false,
    tables: [],
    execute(_request, reply) {
      if (!isSystemKeyspace(keyspace)) requireKeyspace(context.metadata.current, keyspace);
      reply.succeed({ kind: "set-keyspace", keyspace });
    },
  };
}
