/** Writes values as JSON text, for `toJson()` and SELECT JSON, spaced as both peers space it. */
import { unpackList, unpackMap, unpackTuple, unpackVector } from "../composites.ts";
import { type CqlType, isNative, type NativeTypeName } from "../cql-type.ts";
import { checkComputedSize, decodeFloating, integerWidths, type Value } from "../scalars.ts";
import { formatFloatingWithPoint } from "../text/floating.ts";
import { formatScalar } from "../text/format-scalar.ts";
import { jsonKeyOf } from "./parse-json.ts";

export function toJson(type: CqlType, value: Value): string {
  if (value === null) return "null";
  if (isNative(type)) return scalarToJson(type.kind, value);
  switch (type.kind) {
    case "list":
    case "set":
      return array(unpackList(value), (element) => toJson(type.element, element));
    case "vector":
      return array(unpackVector(type, value), (element) => toJson(type.element, element));
    case "tuple": {
      const fields = unpackTuple(value, type.elements.length);
      return array(type.elements, (element, index) => toJson(element, fields[index] ?? null));
    }
    case "map":
      return object(unpackMap(value), ([key, item]) => `${mapKey(type.key, key)}: ${toJson(type.value, item)}`);
    case "udt":
      return fieldsToJson(type.fields, unpackTuple(value, type.fields.length));
  }
}

/** A row, or the fields of a user type. */
export function fieldsToJson(
  fields: readonly { readonly name: string; readonly type: CqlType }[],
  values: readonly Value[],
): string {
  return object(fields, ({ name, type }, index) => `${jsonKeyOf(name)}: ${toJson(type, values[index] ?? null)}`);
}

function scalarToJson(kind: NativeTypeName, value: Uint8Array): string {
  if (value.length > 0 && (kind === "float" || kind === "double")) {
    // JSON has no NaN and no infinity.
    return Number.isFinite(decodeFloating(value)) ? formatFloatingWithPoint(value) : "null";
  }
  checkComputedSize(value.length);
  const text = formatScalar(kind, value);
  const isBare = kind in integerWidths || kind === "varint" || kind === "decimal" || kind === "boolean";
  if (isBare && text !== "") return text;
  return JSON.stringify(kind === "timestamp" ? text.replace("T", " ") : text);
}

/** Keys are strings, so a key of another kind becomes the string that holds its JSON. */
function mapKey(type: CqlType, key: Uint8Array): string {
  const json = toJson(type, key);
  if (json === "null" && isNative(type)) return JSON.stringify(formatScalar(type.kind, key));
  return json.startsWith('"') ? json : JSON.stringify(json);
}

type Writer<Member> = (member: Member, index: number) => string;

const array = <Member>(members: readonly Member[], write: Writer<Member>) => `[${joined(members, write)}]`;
const object = <Member>(members: readonly Member[], write: Writer<Member>) => `{${joined(members, write)}}`;

function joined<Member>(members: readonly Member[], write: Writer<Member>): string {
  let text = "";
  for (const [index, member] of members.entries()) {
    text += (index === 0 ? "" : ", ") + write(member, index);
    checkComputedSize(text.length);
  }
  return text;
}
