import { type CqlType, isNative } from "../../types/cql-type.ts";
import { toJson } from "../../types/json/to-json.ts";
import { formatScalar } from "../../types/text/format-scalar.ts";

/** A stored value for an operator to read: a scalar as its text, anything else as JSON. */
export function showValue(type: CqlType, value: Uint8Array): string {
  if (value.length === 0) return "";
  return isNative(type) ? formatScalar(type.kind, value) : toJson(type, value);
}
