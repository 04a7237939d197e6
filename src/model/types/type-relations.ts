/** How types relate: equality, what may stand where, containment and freezing. */
import { fieldTypesOf } from "./composites.ts";
import type { CqlType, ListType, MapType, SetType, TupleType } from "./cql-type.ts";

export const listOf = (element: CqlType, frozen = false): ListType => ({ kind: "list", element, frozen });
export const setOf = (element: CqlType, frozen = false): SetType => ({ kind: "set", element, frozen });
export const mapOf = (key: CqlType, value: CqlType, frozen = false): MapType => ({ kind: "map", key, value, frozen });
export const tupleOf = (elements: readonly CqlType[]): TupleType => ({ kind: "tuple", elements });

/** The types directly inside a type. */
export function innerTypesOf(type: CqlType): readonly CqlType[] {
  switch (type.kind) {
    case "list":
    case "set":
    case "vector":
      return [type.element];
    case "map":
      return [type.key, type.value];
    case "tuple":
    case "udt":
      return fieldTypesOf(type);
    default:
      return [];
  }
}

/** Whether the type, or any type inside it, passes the test. */
export function containsType(type: CqlType, test: (type: CqlType) => boolean): boolean {
  return test(type) || innerTypesOf(type).some((inner) => containsType(inner, test));
}

/** Durations have no order, so such a type can be no key and take no range. */
export function containsDuration(type: CqlType): boolean {
  return containsType(type, (inner) => inner.kind === "duration");
}

/** Freezes the outermost level; the levels inside a frozen type are stored whole whatever they say. */
export function freeze<Type extends CqlType>(type: Type): Type {
  return "frozen" in type && !type.frozen ? { ...type, frozen: true } : type;
}

/** Frozen and non-frozen types have the same values, and count as the same here. */
export function sameType(left: CqlType, right: CqlType): boolean {
  const lefts = innerTypesOf(left);
  const rights = innerTypesOf(right);
  if (!sameShape(left, right) || lefts.length !== rights.length) return false;
  return lefts.every((inner, index) => sameType(inner, rights[index] as CqlType));
}

/** Whether every value of `source` is, byte for byte, a value of `target`. */
export function isAssignable(source: CqlType, target: CqlType): boolean {
  if (target.kind === "blob") return innerTypesOf(source).length === 0;
  return alsoAccepted[target.kind]?.includes(source.kind) || sameType(source, target);
}

const alsoAccepted: Partial<Record<CqlType["kind"], readonly CqlType["kind"][]>> = {
  text: ["ascii"],
  uuid: ["timeuuid"],
  bigint: ["counter", "timestamp"],
  counter: ["bigint"],
  timestamp: ["bigint"],
  varint: ["tinyint", "smallint", "int", "bigint", "counter", "timestamp"],
};

function sameShape(left: CqlType, right: CqlType): boolean {
  if (left.kind === "udt" && right.kind === "udt") return left.keyspace === right.keyspace && left.name === right.name;
  if (left.kind === "vector" && right.kind === "vector") return left.dimensions === right.dimensions;
  return left.kind === right.kind;
}
