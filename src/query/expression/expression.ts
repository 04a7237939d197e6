/**
 * The typed expression tree, which selectors, restrictions, assignments and conditions share. Preparing has checked
 * every type and folded whatever is known before execution into constants.
 */
import type { Column } from "../../model/schema/table.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import type { Value } from "../../model/types/scalars.ts";
import type { AggregateFunction, ScalarFunction } from "../functions/function.ts";

/** The place that a value is meant for. Its name appears in errors and names a `?`. A `Column` is one. */
export interface Receiver {
  readonly name: string;
  readonly type: CqlType;
}

export interface Constant {
  readonly kind: "constant";
  readonly type: CqlType;
  readonly value: Value;
}

export interface BoundMarker {
  readonly kind: "marker";
  readonly type: CqlType;
  readonly index: number;
  /** The receiver's name. */
  readonly name: string;
  /** Set for types whose bound bytes cannot always be used as they came, such as sets, which need sorting. */
  readonly canonicalize: ((value: Uint8Array) => Uint8Array) | undefined;
}

export interface ColumnValue {
  readonly kind: "column";
  readonly type: CqlType;
  readonly column: Column;
}

/** Stands for the read `Output` of the same kind and column. */
interface CellOutput {
  readonly kind: "writetime" | "ttl" | "elements";
  readonly type: CqlType;
  readonly column: Column;
}

/** Its argument holds no aggregate. That of `count(*)` is a constant. */
export interface AggregateCall {
  readonly kind: "aggregate";
  readonly type: CqlType;
  readonly function: AggregateFunction;
  readonly argument: Expression;
}

/** A function, a cast, an operator, or a collection, tuple, user type or vector literal that is not constant. */
interface Call {
  readonly kind: "call";
  readonly type: CqlType;
  readonly function: ScalarFunction;
  readonly arguments: readonly Expression[];
}

/** A field of a user type. */
export interface FieldValue {
  readonly kind: "field";
  readonly type: CqlType;
  readonly operand: Expression;
  readonly index: number;
}

/** A map's value by key, a list's element by index, or a set's element if it is there; otherwise null. */
export interface ElementValue {
  readonly kind: "element";
  readonly type: CqlType;
  readonly operand: Expression;
  readonly key: Expression;
}

/** What an expression takes from the row, or from the group of rows, that it is evaluated on. */
export type RowInput = ColumnValue | CellOutput | AggregateCall;

export type Expression = Constant | BoundMarker | RowInput | Call | FieldValue | ElementValue;

export function constant(type: CqlType, value: Value): Constant {
  return { kind: "constant", type, value };
}

export function columnValue(column: Column): ColumnValue {
  return { kind: "column", type: column.type, column };
}

export function childrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "aggregate":
      return [expression.argument];
    case "call":
      return expression.arguments;
    case "field":
      return [expression.operand];
    case "element":
      return [expression.operand, expression.key];
    default:
      return [];
  }
}

/** Whether the expression, or any part of it, passes the test. */
function containsExpression(expression: Expression, test: (part: Expression) => boolean): boolean {
  return test(expression) || childrenOf(expression).some((child) => containsExpression(child, test));
}

export function containsAggregate(expression: Expression): boolean {
  return containsExpression(expression, (part) => part.kind === "aggregate");
}

/** Whether every evaluation with the same bound values and row gives the same value. */
export function isPure(expression: Expression): boolean {
  return !containsExpression(expression, (part) => part.kind === "call" && !part.function.pure);
}

/** All that `evaluate` may ask of a row, left to right. It does not look inside aggregates. */
export function rowInputsOf(expression: Expression): RowInput[] {
  if (expression.kind === "aggregate" || "column" in expression) return [expression];
  return childrenOf(expression).flatMap(rowInputsOf);
}
