/** What a write does to one column of each row that it names. */
import type { Column } from "../../model/schema/table.ts";
import { evaluate } from "../expression/evaluate.ts";
import { constant, type Expression } from "../expression/expression.ts";
import type { BoundValues } from "../request.ts";

export type OperationKind =
  /** Sets a cell. Null deletes it, or all the elements of a multi-cell column. */
  | "set"
  /** Gives a multi-cell column a whole new value. */
  | "replace"
  /** Appends to a list, or merges into a set or map. */
  | "add"
  | "prepend"
  /** Takes a set of elements out of a set, or of keys out of a map. */
  | "remove-keys"
  /** Takes every occurrence of the given values out of a list. */
  | "remove-values"
  /** Sets the element or field under `key`; null deletes it. */
  | "put"
  /** These two take a list index as `key`. */
  | "set-at"
  | "remove-at"
  | "increment"
  | "decrement";

/** An operand that the kind does not use is the null constant. */
export interface Operation {
  readonly kind: OperationKind;
  readonly column: Column;
  readonly key: Expression;
  readonly value: Expression;
}

/** Such an operation has to find the ids of the list's stored cells first. */
export function readsList({ kind }: Operation): boolean {
  return kind === "remove-values" || kind === "set-at" || kind === "remove-at";
}

export function isComputed({ key, value }: Operation): boolean {
  return !isPlain(key) || !isPlain(value);
}

/**
 * Evaluates computed operands ahead of building. So `token()` cannot disturb the key being built, and `now()` has one
 * value for all rows and for all attempts of a conditional write.
 */
export function settle({ kind, column, key, value }: Operation, values: BoundValues): Operation {
  const settled = (operand: Expression) =>
    isPlain(operand) ? operand : constant(operand.type, evaluate(operand, values));
  return { kind, column, key: settled(key), value: settled(value) };
}

function isPlain({ kind }: Expression): boolean {
  return kind === "constant" || kind === "marker";
}

/** The element key of a user type's field. */
export function fieldKey(index: number): Uint8Array {
  return Uint8Array.of(index >>> 8, index);
}
