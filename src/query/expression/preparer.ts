/** Turns the syntax of expressions into the typed tree. Relations are left to the clauses that hold them. */
import type { Column, Table } from "../../model/schema/table.ts";
import type { Scope } from "../prepare/scope.ts";
import type { Expression as Syntax } from "../syntax/ast/expression.ts";
import type { Expression, Receiver } from "./expression.ts";
import type { Variables } from "./variables.ts";

export declare class ExpressionPreparer {
  /** Columns resolve against the table, and markers are declared in `variables`. */
  constructor(scope: Scope, table: Table, variables: Variables);

  /** A value for the receiver. A `?` takes the receiver's name, so pass `[limit]`, `key(m)` and the like. */
  prepare(syntax: Syntax, receiver: Receiver): Expression;

  /** A selector or the left side of a relation, whose type follows from itself. */
  infer(syntax: Syntax): Expression;

  /** The right side of IN, for `unpackNullableList`: a list of values for the receiver, which may be null. */
  prepareInList(syntax: Syntax, receiver: Receiver): Expression;

  /** Refuses an unknown name. */
  column(name: string): Column;
}
