/**
 * Evaluates typed expressions against bound values that have been validated.
 *
 * A call of `token()` uses the shard's key builder and so replaces its current key. Evaluate all that a key or a
 * mutation needs before starting to build it, unless the expressions are plain constants and markers.
 */
import { assert, invalid } from "../../model/errors.ts";
import { unpackTuple } from "../../model/types/composites.ts";
import { emptyValue, type Value } from "../../model/types/scalars.ts";
import { type BoundValues, nullLength, unsetLength } from "../request.ts";
import { selectElement } from "./elements.ts";
import type { BoundMarker, Expression, RowInput } from "./expression.ts";

/** Gives the current row's value for one of `rowInputsOf(expression)`. */
export type RowReader = (input: RowInput) => Value;

/** A reusable place for a value that stays where it is. */
export class ValueSpan {
  bytes = emptyValue;
  start = 0;
  /** `nullLength` or `unsetLength` where there are no bytes. */
  length = nullLength;
}

/** Points the span at the value. For a constant, or a marker of a scalar type, this allocates nothing. */
export function locate(expression: Expression, values: BoundValues, span: ValueSpan): void {
  if (expression.kind === "marker") {
    const length = values.spans[2 * expression.index + 1] as number;
    if (length < 0 || expression.canonicalize === undefined) {
      span.bytes = values.bytes;
      span.start = values.spans[2 * expression.index] as number;
      span.length = length;
      return;
    }
  }
  const value = evaluate(expression, values);
  span.bytes = value ?? emptyValue;
  span.start = 0;
  span.length = value === null ? nullLength : value.length;
}

/** Whether the whole expression is a marker that the client left unset, the one place where that can be legal. */
export function isUnset(expression: Expression, values: BoundValues): boolean {
  return expression.kind === "marker" && values.spans[2 * expression.index + 1] === unsetLength;
}

/** Refuses an unset value. The result may be a view of the bound values or of the row, and must not be changed. */
export function evaluate(expression: Expression, values: BoundValues, row?: RowReader): Value {
  switch (expression.kind) {
    case "constant":
      return expression.value;
    case "marker":
      return boundValue(expression, values);
    case "call":
      return expression.function.apply(expression.arguments.map((argument) => evaluate(argument, values, row)));
    case "field": {
      const fields = evaluate(expression.operand, values, row);
      return fields && (unpackTuple(fields, 0)[expression.index] ?? null);
    }
    case "element": {
      const { operand, key } = expression;
      return selectElement(operand.type, evaluate(operand, values, row), evaluate(key, values, row));
    }
    default:
      assert(row, "an expression that reads a row is evaluated on one");
      return row(expression);
  }
}

function boundValue(marker: BoundMarker, { bytes, spans }: BoundValues): Value {
  const start = spans[2 * marker.index] as number;
  const length = spans[2 * marker.index + 1] as number;
  if (length === unsetLength)
    throw invalid(`Unexpected unset value for bind variable ${marker.index} (${marker.name})`);
  if (length === nullLength) return null;
  const value = bytes.subarray(start, start + length);
  return marker.canonicalize ? marker.canonicalize(value) : value;
}
