/** Makes values from JSON, for `fromJson()` and INSERT JSON. Any value may also come as a string that holds it. */
import { invalid } from "../../errors.ts";
import { packSortedMap, packSortedSet } from "../canonical.ts";
import { type MapEntry, packList, packTuple, packVector } from "../composites.ts";
import { type CqlType, isNative, type MapType, type NativeType, type UserType } from "../cql-type.ts";
import { type Decimal, parseDecimal, roundDecimal, withoutTrailingZeros } from "../decimal.ts";
import { encodeBoolean, integerWidths, type Value } from "../scalars.ts";
import { excerpt } from "../text/excerpt.ts";
import { parseScalar } from "../text/parse-scalar.ts";
import { formatType } from "../type-name.ts";
import { nullInCollection } from "../validate.ts";
import { isJsonObject, type Json, JsonNumber, type JsonObject, membersByName, parseJson } from "./parse-json.ts";

export function fromJson(type: CqlType, json: Json): Value {
  if (json === null) return null;
  if (isNative(type)) return scalarFrom(type, json);
  const content = typeof json === "string" ? parseJson(json) : json;
  switch (type.kind) {
    case "list":
      return packList(elementsFrom(type, content));
    case "set":
      return packSortedSet(type.element, elementsFrom(type, content));
    case "vector":
      return packVector(type, withLength(type, elementsFrom(type, content), type.dimensions));
    case "tuple": {
      const members = withLength(type, arrayFor(type, content), type.elements.length);
      return packTuple(type.elements.map((element, index) => fromJson(element, members[index] as Json)));
    }
    case "map":
      return mapFrom(type, objectFor(type, content));
    case "udt":
      return userTypeFrom(type, objectFor(type, content));
  }
}

function scalarFrom(type: NativeType, json: Json): Uint8Array {
  const { kind } = type;
  if (typeof json === "string") return parseScalar(kind, json);
  if (typeof json === "boolean" && kind === "boolean") return encodeBoolean(json);
  if (!(json instanceof JsonNumber)) throw mismatch(type, json);
  if (kind === "float" || kind === "double" || kind === "decimal") return parseScalar(kind, json.text);
  if (kind in integerWidths || kind === "varint" || kind === "timestamp") return parseScalar(kind, wholeDigitsOf(json));
  throw mismatch(type, json);
}

/** JSON has one kind of number, in which `1e6` is as whole as `1000000`. */
function wholeDigitsOf({ text }: JsonNumber): string {
  if (/^-?\d+$/.test(text)) return text;
  const decimal = withoutTrailingZeros(parseDecimal(text) as Decimal);
  return decimal.scale > 0 ? text : String(roundDecimal(decimal, "down"));
}

function elementsFrom(type: CqlType & { readonly element: CqlType }, json: Json): Uint8Array[] {
  return arrayFor(type, json).map((member) => elementFrom(type.element, member));
}

function elementFrom(type: CqlType, json: Json): Uint8Array {
  const value = fromJson(type, json);
  if (value === null) throw invalid(nullInCollection);
  return value;
}

function mapFrom(type: MapType, object: JsonObject): Uint8Array {
  const entryFrom = ([key, member]: [string, Json]): MapEntry => [
    elementFrom(type.key, key),
    elementFrom(type.value, member),
  ];
  return packSortedMap(type.key, Object.entries(object).map(entryFrom));
}

function userTypeFrom(type: UserType, object: JsonObject): Uint8Array {
  const members = membersByName(object);
  const unknown = members.keys().find((name) => !type.fields.some((field) => field.name === name));
  if (unknown !== undefined)
    throw invalid(`Unknown field '${excerpt(unknown)}' in value of user defined type ${type.name}`);
  return packTuple(type.fields.map((field) => fromJson(field.type, members.get(field.name) ?? null)));
}

function arrayFor(type: CqlType, json: Json): readonly Json[] {
  if (!Array.isArray(json)) throw mismatch(type, json);
  return json;
}

function objectFor(type: CqlType, json: Json): JsonObject {
  if (!isJsonObject(json)) throw mismatch(type, json);
  return json;
}

function withLength<Item>(type: CqlType, items: readonly Item[], length: number): readonly Item[] {
  if (items.length === length) return items;
  throw invalid(`Type ${formatType(type)} expects ${length} elements, but the JSON array has ${items.length}`);
}

function mismatch(type: CqlType, json: Json): Error {
  return invalid(`Unable to make ${formatType(type)} from a JSON ${kindOf(json)}`);
}

function kindOf(json: Json): string {
  if (json instanceof JsonNumber) return "number";
  if (Array.isArray(json)) return "array";
  return json === null ? "null" : typeof json;
}
