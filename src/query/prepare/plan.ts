/** Turns text into a statement that checks its bound values and knows when the schema has outdated it. */
import type { Metadata } from "../../model/cluster/metadata.ts";
import type { Completion } from "../../model/completion.ts";
import type { Table } from "../../model/schema/table.ts";
import type { UserType } from "../../model/types/cql-type.ts";
import type { QueryContext } from "../context.ts";
import type { Request } from "../request.ts";
import type { ColumnSpec, Result } from "../result.ts";
import type { Statement } from "../statement.ts";
import { parseStatement } from "../syntax/parser.ts";
import { Binding } from "./binding.ts";
import { prepareStatement } from "./prepare-statement.ts";
import { Scope } from "./scope.ts";

/** All that a plan depends on, other than the schema. */
export interface Source {
  readonly text: string;
  readonly keyspace: string | undefined;
  /** Whether markers of one name are one variable. */
  readonly sharesNamedMarkers: boolean;
}

/** Roughly what the plan of a text holds in memory. */
export function estimatePlanBytes(text: string): number {
  return 2048 + 16 * text.length;
}

export class Plan implements Statement {
  readonly variables: readonly ColumnSpec[];
  readonly partitionKeyIndexes: readonly number[];
  readonly resultColumns: readonly ColumnSpec[];
  readonly conditional: boolean;
  readonly tables: readonly Table[];
  /** Takes its values from `binding`. */
  readonly statement: Statement;
  readonly binding: Binding;
  readonly #namedTypes: readonly UserType[];
  #checkedVersion: number;

  constructor(context: QueryContext, { text, keyspace, sharesNamedMarkers }: Source) {
    const { statement: syntax, markerNames } = parseStatement(text);
    const scope = new Scope(context, text, keyspace);
    const statement = prepareStatement(syntax, scope);
    this.statement = statement;
    this.binding = new Binding(statement.variables, sharesNamedMarkers ? markerNames : []);
    this.variables = this.binding.variables;
    this.partitionKeyIndexes = statement.partitionKeyIndexes.map((marker) => this.binding.variableOf(marker));
    this.resultColumns = statement.resultColumns;
    this.conditional = statement.conditional;
    this.tables = statement.tables;
    this.#namedTypes = scope.namedTypes;
    this.#checkedVersion = scope.metadata.version;
  }

  /** Plans are checked when they are next used, so a schema change costs the same however many are cached. */
  isCurrent(metadata: Metadata): boolean {
    if (metadata.version === this.#checkedVersion) return true;
    if (!holdsAll(metadata, this.tables, this.#namedTypes)) return false;
    this.#checkedVersion = metadata.version;
    return true;
  }

  execute(request: Request, reply: Completion<Result>): void {
    request.values = this.binding.bind(request.values);
    this.statement.execute(request, reply);
  }
}

function holdsAll({ keyspaces }: Metadata, tables: readonly Table[], types: readonly UserType[]): boolean {
  return (
    tables.every((table) => keyspaces.get(table.keyspace)?.tables.get(table.name) === table) &&
    types.every((type) => keyspaces.get(type.keyspace)?.types.get(type.name) === type)
  );
}
