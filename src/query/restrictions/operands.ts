/** The right sides of restrictions once values are bound. */
import { invalid } from "../../model/errors.ts";
import type { Column } from "../../model/schema/table.ts";
import { collectionSize, unpackNullableList, unpackTuple } from "../../model/types/composites.ts";
import type { Value } from "../../model/types/scalars.ts";
import { evaluate, isUnset } from "../expression/evaluate.ts";
import type { BoundValues } from "../request.ts";
import type { Key, KeyPart } from "./keys.ts";
import { type ColumnRestriction, takesList } from "./restriction.ts";

/** A value for each of a restriction's columns. */
export type Tuple = readonly Uint8Array[];

/** Null equals nothing, so a read finds no row for it; a write to a null key is a mistake. */
export type NullPolicy = "skip" | "refuse";

/** Lists are sorted while the shard waits. */
const maxListedValues = 100_000;

/** Refuses by the lists' lengths alone, before any is taken apart. */
export function checkListSizes(restrictions: readonly ColumnRestriction[], values: BoundValues): void {
  let count = 0;
  for (const { operator, operand } of restrictions) {
    const list = takesList(operator) && !isUnset(operand, values) && evaluate(operand, values);
    if (list) count += collectionSize(list);
    if (count > maxListedValues)
      throw invalid(`The lists after IN may hold at most ${maxListedValues} values together`);
  }
}

/** The tuples that the left side is compared with: one or none, or any number for IN. */
export function bindOperand(restriction: ColumnRestriction, values: BoundValues, nulls: NullPolicy): Tuple[] {
  const { kind, columns, operator, operand } = restriction;
  if (isUnset(operand, values)) throw invalid(`Unsupported unset value for column ${columns[0].name}`);
  const whole = evaluate(operand, values);
  const operands: Value[] = whole !== null && takesList(operator) ? unpackNullableList(whole) : [whole];
  if (whole === null && operand.type.kind === "counter") {
    throw invalid(`Invalid null value for counter increment/decrement or comparison, in column ${columns[0].name}`);
  }
  if (nulls === "refuse" && operands.includes(null)) throw nullInCondition(columns[0]);
  return operands
    .filter((value) => value !== null)
    .map((value) => (kind === "tuple" ? componentsOf(value, columns) : [value]));
}

function componentsOf(tuple: Uint8Array, columns: readonly Column[]): Tuple {
  const components = unpackTuple(tuple, columns.length);
  const missing = columns.find((_, index) => components[index] === null);
  if (missing) throw nullInCondition(missing);
  return components as Tuple;
}

function nullInCondition(column: Column): Error {
  return invalid(`Invalid null value in condition for column ${column.name}`);
}

/** The operands as key parts, if each is one value that needs no evaluation. */
export function plainOperands(restrictions: readonly ColumnRestriction[]): Key | undefined {
  const parts = restrictions.map(plainOperand);
  return parts.every((part) => part !== undefined) ? parts : undefined;
}

function plainOperand({ kind, operator, operand }: ColumnRestriction): KeyPart | undefined {
  if (kind !== "column" || operator === "IN") return undefined;
  if (operand.kind === "constant") return operand.value ?? undefined;
  return operand.kind === "marker" && operand.canonicalize === undefined ? operand.index : undefined;
}

/** Whether every marker among the parts is bound to bytes. */
export function areBound(parts: Key, { spans }: BoundValues): boolean {
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    if (typeof part === "number" && (spans[2 * part + 1] as number) < 0) return false;
  }
  return true;
}
