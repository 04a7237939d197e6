/** The rows of a partition that can be found by seeking: named prefixes, each with at most one range under it. */
import { invalid } from "../../model/errors.ts";
import type { Column } from "../../model/schema/table.ts";
import type { BoundValues } from "../request.ts";
import { tupleComparatorOf } from "./filter.ts";
import { type KeyRules, KeySet } from "./key-set.ts";
import { type Key, type Slice, sliceOfPrefix } from "./keys.ts";
import { areBound, bindOperand, type NullPolicy, plainOperands } from "./operands.ts";
import { type ColumnRestriction, canSeek, isBound, isInclusive, isLowerBound, isUpperBound } from "./restriction.ts";
import { openEnd, type RangeEnd, sliceOfRange, slicesOfRange } from "./slices.ts";

export class ClusteringSelection {
  /** With no restriction, the one empty prefix. */
  readonly prefixes: KeySet;
  /** The inequalities that start at the column after the prefix. */
  readonly bounds: readonly ColumnRestriction[];
  /** The restrictions that the slices account for; none if they are the whole partition. */
  readonly restrictions: readonly ColumnRestriction[];
  /** Whether each prefix is a whole clustering key. */
  readonly namesRows: boolean;
  readonly #clusteringKey: readonly Column[];
  readonly #nulls: NullPolicy;
  /** Made in advance where no operand needs evaluating, and good whenever the operands are bound to bytes. */
  readonly #plain: { readonly operands: Key; readonly slices: readonly Slice[] } | undefined;

  constructor(clusteringKey: readonly Column[], restrictions: readonly ColumnRestriction[], rules: KeyRules) {
    checkTupleOverlaps(restrictions);
    this.prefixes = new KeySet(clusteringKey, restrictions, rules);
    const next = clusteringKey[this.prefixes.columns.length];
    this.bounds = restrictions.filter((each) => each.kind !== "part" && each.columns[0] === next && isBound(each));
    this.restrictions = [...this.prefixes.restrictions, ...this.bounds];
    this.namesRows = next === undefined;
    this.#clusteringKey = clusteringKey;
    this.#nulls = rules.nulls;
    const operands = plainOperands(this.restrictions);
    const slice = plainSlice(this.prefixes.plainKey, this.bounds);
    this.#plain = operands && slice && { operands, slices: [slice] };
  }

  /** None if no row can match. Like `KeySet.keys`, call it before building. */
  slices(values: BoundValues): readonly Slice[] {
    if (this.#plain !== undefined && areBound(this.#plain.operands, values)) return this.#plain.slices;
    return this.#evaluateSlices(values);
  }

  /** Why seeking cannot serve a restriction of a clustering column that is not among `restrictions`. */
  whyUnserved(restriction: ColumnRestriction): string {
    const { name, position } = restriction.columns[0];
    const next = this.#clusteringKey[this.prefixes.columns.length];
    if (next && position > next.position && this.bounds.length > 0) {
      return `Clustering column "${name}" cannot be restricted (preceding column "${next.name}" is restricted by a non-EQ relation)`;
    }
    if (next && canSeek(restriction)) {
      return `PRIMARY KEY column "${name}" cannot be restricted as preceding column "${next.name}" is not restricted`;
    }
    const means = restriction.kind === "part" ? "a part of its value" : restriction.operator;
    return `Clustering column "${name}" cannot be restricted by ${means}`;
  }

  #evaluateSlices(values: BoundValues): Slice[] {
    const prefixes = this.prefixes.keys(values);
    if (this.bounds.length === 0) return prefixes.map(sliceOfPrefix);
    const lower = this.#tightest(this.bounds.filter(isLowerBound), 1, values);
    const upper = this.#tightest(this.bounds.filter(isUpperBound), -1, values);
    if (!lower || !upper) return [];
    return prefixes.flatMap((prefix) => slicesOfRange(this.#clusteringKey, prefix, lower, upper));
  }

  /** Undefined if a bound is null. Where there are several, each is on the same single column. */
  #tightest(bounds: readonly ColumnRestriction[], inward: 1 | -1, values: BoundValues): RangeEnd | undefined {
    let tightest = openEnd;
    for (const bound of bounds) {
      const [parts] = bindOperand(bound, values, this.#nulls);
      if (parts === undefined) return undefined;
      const gain = tightest === openEnd ? 1 : inward * tupleComparatorOf(bound.columns)(parts, tightest.parts);
      if (gain > 0 || (gain === 0 && tightest.inclusive)) tightest = { parts, inclusive: isInclusive(bound) };
    }
    return tightest;
  }
}

function plainSlice(prefix: Key | undefined, bounds: readonly ColumnRestriction[]): Slice | undefined {
  const lower = plainEnd(bounds.filter(isLowerBound));
  const upper = plainEnd(bounds.filter(isUpperBound));
  return prefix && lower && upper && sliceOfRange(prefix, lower, upper, bounds[0]?.columns[0].descending ?? false);
}

function plainEnd(bounds: readonly ColumnRestriction[]): RangeEnd<Key> | undefined {
  const parts = bounds.length <= 1 ? plainOperands(bounds) : undefined;
  return parts && { parts, inclusive: bounds.every(isInclusive) };
}

/** A multi-column relation may share its columns only with the opposite bound of the same range. */
function checkTupleOverlaps(restrictions: readonly ColumnRestriction[]): void {
  for (const tuple of restrictions.filter(({ kind }) => kind === "tuple")) {
    for (const other of restrictions) {
      const shared = other === tuple ? undefined : tuple.columns.find((column) => other.columns.includes(column));
      if (shared) checkOppositeBounds(tuple, other, shared.name);
    }
  }
}

function checkOppositeBounds(tuple: ColumnRestriction, other: ColumnRestriction, name: string): void {
  if (!isBound(tuple) || !isBound(other)) {
    throw invalid(`${name} cannot be restricted by more than one relation if it includes a multi-column relation`);
  }
  if (tuple.columns[0] !== other.columns[0]) {
    throw invalid(`Column "${name}" cannot be restricted by two inequalities not starting with the same column`);
  }
  if (isLowerBound(tuple) === isLowerBound(other)) {
    const end = isLowerBound(tuple) ? "start" : "end";
    throw invalid(`More than one restriction was found for the ${end} bound on ${name}`);
  }
}
