/** Restrictions as tests of values. A null on either side passes no test. */

import { invalid } from "../../model/errors.ts";
import { findSorted } from "../../model/find-sorted.ts";
import { type Comparator, comparatorOf } from "../../model/types/compare.ts";
import { unpackList, unpackMap } from "../../model/types/composites.ts";
import type { CollectionType, CqlType } from "../../model/types/cql-type.ts";
import { compileLike } from "../../model/types/like.ts";
import type { Value } from "../../model/types/scalars.ts";
import { evaluate, isUnset, type RowReader } from "../expression/evaluate.ts";
import type { BoundValues } from "../request.ts";
import { bindOperand, checkListSizes, type NullPolicy, type Tuple } from "./operands.ts";
import type { ColumnRestriction } from "./restriction.ts";

export type Filter = (row: RowReader) => boolean;
export type TupleComparator = (left: Tuple, right: Tuple) => number;

/** Passes the rows that meet all of the restrictions. Unset values are refused now, whether or not rows come. */
export function bindFilter(restrictions: readonly ColumnRestriction[], values: BoundValues): Filter {
  checkListSizes(restrictions, values);
  const filters = restrictions.map((restriction): Filter => {
    refuseUnsetElement(restriction, values);
    const test = bindTest(restriction, values, "skip");
    return (row) => {
      const subjects = restriction.subjects.map((subject) => evaluate(subject, values, row));
      return hasNoNull(subjects) && test(subjects);
    };
  });
  return (row) => filters.every((filter) => filter(row));
}

function refuseUnsetElement({ subjects: [subject], columns, operand }: ColumnRestriction, values: BoundValues): void {
  if (subject.kind !== "element") return;
  const part = isUnset(subject.key, values) ? "key" : isUnset(operand, values) && "value";
  if (part) throw invalid(`Unsupported unset ${subject.operand.type.kind} ${part} for column ${columns[0].name}`);
  evaluate(subject.key, values);
}

function hasNoNull(values: readonly Value[]): values is Tuple {
  return !values.includes(null);
}

/** Tests a value of the restriction's left side. */
export function bindTest(
  restriction: ColumnRestriction,
  values: BoundValues,
  nulls: NullPolicy,
): (subject: Tuple) => boolean {
  const { operator, subjects } = restriction;
  const operands = bindOperand(restriction, values, nulls);
  const compare = tupleComparatorOf(subjects);
  if (operator === "NOT IN" && evaluate(restriction.operand, values) === null) return () => false;
  if (operator === "IN" || operator === "NOT IN") {
    operands.sort(compare);
    return (subject) => Boolean(findSorted(operands, (each) => compare(each, subject))) === (operator === "IN");
  }
  const [tuple] = operands;
  if (tuple === undefined) return () => false;
  const value = tuple[0] as Uint8Array;
  if (operator === "LIKE") {
    const matches = compileLike(value);
    return (subject) => matches(subject[0] as Uint8Array);
  }
  if (operator === "CONTAINS" || operator === "CONTAINS KEY") {
    const contains = containment(subjects[0].type as CollectionType, operator === "CONTAINS KEY", value);
    return (subject) => contains(subject[0] as Uint8Array);
  }
  const holds = orderTests[operator];
  return (subject) => holds(compare(subject, tuple));
}

const orderTests = {
  "=": (order: number) => order === 0,
  "<": (order: number) => order < 0,
  "<=": (order: number) => order <= 0,
  ">": (order: number) => order > 0,
  ">=": (order: number) => order >= 0,
};

function containment(type: CollectionType, asKey: boolean, wanted: Uint8Array): (collection: Uint8Array) => boolean {
  if (type.kind !== "map") {
    const compare = comparatorOf(type.element);
    return (list) => unpackList(list).some((element) => compare(element, wanted) === 0);
  }
  const compare = comparatorOf(asKey ? type.key : type.value);
  return (map) => unpackMap(map).some(([key, value]) => compare(asKey ? key : value, wanted) === 0);
}

/** Orders tuples by value, whatever the direction of their columns. */
export function tupleComparatorOf(components: readonly { readonly type: CqlType }[]): TupleComparator {
  const comparators = components.map(({ type }) => comparatorOf(type));
  return (left, right) => {
    for (let index = 0; index < comparators.length; index++) {
      const order = (comparators[index] as Comparator)(left[index] as Uint8Array, right[index] as Uint8Array);
      if (order !== 0) return order;
    }
    return 0;
  };
}
