/** Picks elements out of collection values. */
import { comparatorOf } from "../../model/types/compare.ts";
import { packList, packMap, unpackList, unpackMap } from "../../model/types/composites.ts";
import type { CqlType, MapType, SetType } from "../../model/types/cql-type.ts";
import { decodeInt, type Value } from "../../model/types/scalars.ts";

export function selectElement(type: CqlType, collection: Value, key: Value): Value {
  if (collection === null || key === null) return null;
  if (type.kind === "map") {
    const compare = comparatorOf(type.key);
    return unpackMap(collection).find((entry) => compare(entry[0], key) === 0)?.[1] ?? null;
  }
  if (type.kind === "set") {
    const compare = comparatorOf(type.element);
    return unpackList(collection).find((element) => compare(element, key) === 0) ?? null;
  }
  return key.length === 0 ? null : (unpackList(collection)[decodeInt(key)] ?? null);
}

/** The part from one key to another, both included; null is an open bound. */
export function selectSlice(type: SetType | MapType, collection: Uint8Array, from: Value, to: Value): Value {
  const compare = comparatorOf(type.kind === "map" ? type.key : type.element);
  const isInside = (key: Uint8Array) => (!from || compare(key, from) >= 0) && (!to || compare(key, to) <= 0);
  if (type.kind === "map") {
    const entries = unpackMap(collection).filter(([key]) => isInside(key));
    return entries.length > 0 || type.frozen ? packMap(entries) : null;
  }
  const elements = unpackList(collection).filter(isInside);
  return elements.length > 0 || type.frozen ? packList(elements) : null;
}
