import { formatUuid } from "../../uuid.ts";
import { decodeDate } from "../calendar.ts";
import type { NativeTypeName } from "../cql-type.ts";
import { decodeDecimal, formatDecimal } from "../decimal.ts";
import { decodeDuration } from "../duration.ts";
import { decodeBigint, decodeBoolean, decodeInteger, decodeText } from "../scalars.ts";
import { formatDuration } from "./duration-text.ts";
import { formatFloating } from "./floating.ts";
import { formatInet } from "./inet.ts";
import { formatDate, formatTime, formatTimestamp } from "./temporal.ts";

/** A valid scalar as the text that `parseScalar` reads back. The empty value has no text, except in a blob. */
export function formatScalar(kind: NativeTypeName, value: Uint8Array): string {
  if (kind === "blob") return `0x${value.toHex()}`;
  if (value.length === 0) return "";
  switch (kind) {
    case "ascii":
    case "text":
      return decodeText(value);
    case "boolean":
      return String(decodeBoolean(value));
    case "tinyint":
    case "smallint":
    case "int":
    case "bigint":
    case "counter":
    case "varint":
      return String(decodeInteger(value));
    case "float":
    case "double":
      return formatFloating(value);
    case "decimal":
      return formatDecimal(decodeDecimal(value));
    case "date":
      return formatDate(decodeDate(value));
    case "time":
      return formatTime(Number(decodeBigint(value)));
    case "timestamp":
      return formatTimestamp(decodeBigint(value));
    case "duration":
      return formatDuration(decodeDuration(value));
    case "inet":
      return formatInet(value);
    case "uuid":
    case "timeuuid":
      return formatUuid(value);
  }
}
