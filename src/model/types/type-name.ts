import { quoteIdentifier } from "../identifier.ts";
import type { CqlType } from "./cql-type.ts";

/** A type as CQL and `system_schema` spell it. A user type is named without its keyspace. */
export function formatType(type: CqlType): string {
  return format(type, false);
}

/** Names each user type with its keyspace. */
export function formatQualifiedType(type: CqlType): string {
  return format(type, true);
}

function format(type: CqlType, qualified: boolean): string {
  const frozen = type.kind === "tuple" || ("frozen" in type && type.frozen);
  return frozen ? `frozen<${formatBareType(type, qualified)}>` : formatBareType(type, qualified);
}

function formatBareType(type: CqlType, qualified: boolean): string {
  const inner = (innerType: CqlType) => format(innerType, qualified);
  switch (type.kind) {
    case "list":
    case "set":
      return `${type.kind}<${inner(type.element)}>`;
    case "map":
      return `map<${inner(type.key)}, ${inner(type.value)}>`;
    case "tuple":
      return `tuple<${type.elements.map(inner).join(", ")}>`;
    case "vector":
      return `vector<${inner(type.element)}, ${type.dimensions}>`;
    case "udt":
      return (qualified ? `${quoteIdentifier(type.keyspace)}.` : "") + quoteIdentifier(type.name);
    default:
      return type.kind;
  }
}
