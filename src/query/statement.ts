import type { Completion } from "../model/completion.ts";
import type { Table } from "../model/schema/table.ts";
import type { Request } from "./request.ts";
import type { ColumnSpec, Result } from "./result.ts";

/** A statement that has been type-checked and planned. Executing it only binds values and moves bytes. */
export interface Statement {
  /** The bind markers, in order. */
  readonly variables: readonly ColumnSpec[];
  /** The markers that make up the partition key, if markers alone do; drivers route by them. */
  readonly partitionKeyIndexes: readonly number[];
  readonly resultColumns: readonly ColumnSpec[];
  readonly conditional: boolean;
  /** The stored tables that the plan was made for. Once the metadata replaces one, the statement is planned again. */
  readonly tables: readonly Table[];
  /** The processor has checked the bound values against `variables`. */
  execute(request: Request, reply: Completion<Result>): void;
}
