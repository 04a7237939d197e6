import { quoteIdentifier } from "../identifier.ts";
import type { CqlType } from "./cql-type.ts";

/** A type as CQL and `system_schema` spell it. A user type is named without its keyspace. */
export function formatType(type: CqlType): string {
  const frozen = type.kind === "tuple" || ("frozen" in type && type.frozen);
  return frozen ? `frozen<${formatBareType(type)}>` : formatBareType(type);
}

function formatBareType(type: CqlType): string {
  switch (type.kind) {
    case "list":
    case "set":
      return `${type.kind}<${formatType(type.element)}>`;
    case "map":
      return `map<${formatType(type.key)}, ${formatType(type.value)}>`;
    case "tuple":
      return `tuple<${type.elements.map(formatType).join(", ")}>`;
    case "vector":
      return `vector<${formatType(type.element)}, ${type.dimensions}>`;
    case "udt":
      return quoteIdentifier(type.name);
    default:
      return type.kind;
  }
}
