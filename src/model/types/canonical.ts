/**
 * Puts sets and maps in their canonical form: sorted, and without repeats. Clients send them in any order, and two
 * equal values must have the same bytes to be the same key.
 */
import { comparatorOf } from "./compare.ts";
import {
  type MapEntry,
  packList,
  packMap,
  packTuple,
  packVector,
  unpackList,
  unpackMap,
  unpackNullableList,
  unpackTuple,
  unpackVector,
} from "./composites.ts";
import type { CqlType } from "./cql-type.ts";
import type { Value } from "./scalars.ts";
import { containsType, innerTypesOf } from "./type-relations.ts";

/** Of equal elements, such as the decimals 1.0 and 1.00, the first stays. */
export function packSortedSet(elementType: CqlType, elements: readonly Uint8Array[]): Uint8Array {
  return packList(sortedDistinct(elements, comparatorOf(elementType)));
}

/** Of entries with equal keys, the last stays. */
export function packSortedMap(keyType: CqlType, entries: readonly MapEntry[]): Uint8Array {
  const compare = comparatorOf(keyType);
  return packMap(sortedDistinct(entries.toReversed(), (left, right) => compare(left[0], right[0])));
}

function sortedDistinct<Item>(items: readonly Item[], compare: (left: Item, right: Item) => number): Item[] {
  const sorted = items.toSorted(compare);
  return sorted.filter((item, index) => index === 0 || compare(item, sorted[index - 1] as Item) !== 0);
}

export type Canonicalizer = (value: Uint8Array) => Uint8Array;

/** Works on valid values, at every depth. Undefined for a type that holds no set or map. */
export function canonicalizerOf(type: CqlType): Canonicalizer | undefined {
  if (!containsType(type, ({ kind }) => kind === "set" || kind === "map")) return undefined;
  const canonicalizers = innerTypesOf(type).map(canonicalizerOf);
  const inner = (part: Uint8Array, index: number) => canonicalizers[index % canonicalizers.length]?.(part) ?? part;
  const innerOrNull = (part: Value, index: number) => part && inner(part, index);
  switch (type.kind) {
    case "list":
      return (value) => packList(unpackNullableList(value).map(innerOrNull));
    case "set":
      return (value) => packSortedSet(type.element, unpackList(value).map(inner));
    case "map":
      return (value) =>
        packSortedMap(
          type.key,
          unpackMap(value).map(([key, item]) => [inner(key, 0), inner(item, 1)]),
        );
    case "vector":
      return (value) => packVector(type, unpackVector(type, value).map(inner));
    default:
      return (value) => packTuple(unpackTuple(value, 0).map(innerOrNull));
  }
}
