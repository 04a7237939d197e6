/** What the parts of `ExpressionPreparer` share: the way back into it, and how they make nodes. */
import type { Table } from "../../model/schema/table.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import { excerpt } from "../../model/types/text/excerpt.ts";
import type { ScalarFunction } from "../functions/function.ts";
import type { Scope } from "../prepare/scope.ts";
import type { Expression as Syntax } from "../syntax/ast/expression.ts";
import { formatExpression } from "../syntax/format-expression.ts";
import { constant, type Expression, type Receiver } from "./expression.ts";

export interface Preparation {
  readonly scope: Scope;
  readonly table: Table;
  /**
   * A literal or marker takes the receiver's type. For anything with a type of its own the receiver is only a hint,
   * which helps to choose among overloads.
   */
  build(syntax: Syntax, receiver: Receiver | undefined): Expression;
  /** Builds, and refuses a result that the receiver cannot take. */
  assign(syntax: Syntax, receiver: Receiver): Expression;
}

/** Calls the function at once if its result is known already. */
export function callOf(scalar: ScalarFunction, operands: readonly Expression[]): Expression {
  const type = scalar.returnType;
  if (scalar.pure && operands.every((operand) => operand.kind === "constant")) {
    return constant(type, scalar.apply(operands.map((operand) => operand.value)));
  }
  return { kind: "call", type, function: scalar, arguments: operands };
}

/** For syntax that works as a pure function. */
export function operationOf(
  name: string,
  returnType: CqlType,
  operands: readonly Expression[],
  apply: ScalarFunction["apply"],
): Expression {
  return callOf({ name, returnType, pure: true, apply }, operands);
}

/** For error messages. */
export function describe(syntax: Syntax): string {
  return excerpt(formatExpression(syntax));
}
