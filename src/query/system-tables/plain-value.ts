/** Encodes ordinary JavaScript values as CQL values, so that computed rows can be written down plainly. */
import { assert } from "../../model/errors.ts";
import { packSortedMap, packSortedSet } from "../../model/types/canonical.ts";
import { packList, packTuple } from "../../model/types/composites.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import { encodeBigint, encodeBoolean, encodeDouble, encodeInt, encodeText } from "../../model/types/scalars.ts";
import { parseInet } from "../../model/types/text/inet.ts";
import { parseUuid } from "../../model/uuid.ts";

/** Addresses and UUIDs are text, lists, sets and tuples are arrays, and a map is an object. */
export type PlainValue = string | number | bigint | boolean | Uint8Array | readonly PlainValue[] | PlainRecord;

interface PlainRecord {
  readonly [key: string]: PlainValue;
}

export function encodePlainValue(type: CqlType, value: PlainValue): Uint8Array {
  const bytes = value instanceof Uint8Array ? value : encode(type, value);
  assert(bytes, "a computed value fits its column");
  return bytes;
}

function encode(type: CqlType, value: PlainValue): Uint8Array | undefined {
  switch (type.kind) {
    case "text":
      return encodeText(String(value));
    case "boolean":
      return encodeBoolean(Boolean(value));
    case "int":
      return encodeInt(Number(value));
    case "bigint":
    case "timestamp":
      return encodeBigint(value as number | bigint);
    case "double":
      return encodeDouble(Number(value));
    case "uuid":
      return parseUuid(String(value));
    case "inet":
      return parseInet(String(value));
    case "list":
    case "set": {
      const elements = (value as readonly PlainValue[]).map((element) => encodePlainValue(type.element, element));
      return type.kind === "list" ? packList(elements) : packSortedSet(type.element, elements);
    }
    case "map": {
      const entries = Object.entries(value as PlainRecord);
      return packSortedMap(
        type.key,
        entries.map(([key, entry]) => [encodePlainValue(type.key, key), encodePlainValue(type.value, entry)]),
      );
    }
    case "tuple": {
      const fields = value as readonly PlainValue[];
      return packTuple(type.elements.map((element, index) => encodePlainValue(element, fields[index] as PlainValue)));
    }
    default:
      return undefined;
  }
}
