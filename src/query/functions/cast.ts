/** `CAST(value AS type)`, between numbers, between points in time, and from most scalars to text. */
import { invalid } from "../../model/errors.ts";
import { type CqlType, isNative } from "../../model/types/cql-type.ts";
import { encodeText } from "../../model/types/scalars.ts";
import { formatScalar } from "../../model/types/text/format-scalar.ts";
import { formatType } from "../../model/types/type-name.ts";
import { convertNumber, isNumeric } from "./numbers.ts";
import { type Overload, overload } from "./overload.ts";
import { fromUnixMs, instantTypes, unixMsOf } from "./time.ts";

/** The two types differ. */
export function castOverload(source: CqlType, target: CqlType): Overload {
  const convert = conversionOf(source, target);
  if (!convert) throw invalid(`${formatType(source)} cannot be cast to ${formatType(target)}`);
  return overload("cast", [source], target, convert);
}

function conversionOf(source: CqlType, target: CqlType): ((value: Uint8Array) => Uint8Array) | undefined {
  switch (target.kind) {
    case "text":
    case "ascii":
      if (!isNative(source) || ["text", "blob", "duration"].includes(source.kind)) return undefined;
      return (value) => encodeText(formatScalar(source.kind, value));
    case "date":
    case "timestamp":
      if (!instantTypes.some(({ kind }) => kind === source.kind)) return undefined;
      return (value) => fromUnixMs(target, unixMsOf(source, value));
    case "counter":
      return undefined;
    default:
      if (source.kind === "timestamp" && target.kind === "bigint") return (value) => value;
      return isNumeric(source) && isNumeric(target) ? (value) => convertNumber(source, target, value) : undefined;
  }
}
