/** The timestamp of ALTER TABLE ... DROP, which is the one place where a definition may have a bind marker. */
import { invalid } from "../../model/errors.ts";
import { types } from "../../model/types/cql-type.ts";
import { decodeBigint, fitsInteger } from "../../model/types/scalars.ts";
import { excerpt } from "../../model/types/text/excerpt.ts";
import { type BoundValues, unsetLength } from "../request.ts";
import { bytesOfPart } from "../restrictions/keys.ts";
import type { ColumnSpec } from "../result.ts";
import type { Literal, Marker } from "../syntax/ast/expression.ts";
import type { SchemaStatement } from "../syntax/ast/schema-statements.ts";

export function variablesOf(statement: SchemaStatement, keyspace: string): ColumnSpec[] {
  if (statement.kind !== "alter-table" || statement.change.kind !== "drop") return [];
  const { timestamp } = statement.change;
  if (timestamp?.kind !== "marker") return [];
  return [{ keyspace, table: statement.table.name, name: timestamp.name ?? "[timestamp]", type: types.bigint }];
}

/** An unset value counts as not written. */
export function bindDropTimestamp(timestamp: Literal | Marker | undefined, values: BoundValues): bigint | undefined {
  if (timestamp === undefined) return undefined;
  if (timestamp.kind === "literal") {
    const { text } = timestamp;
    if (text.length <= 20 && fitsInteger(BigInt(text), 8)) return BigInt(text);
    throw invalid(`Invalid timestamp ${excerpt(text)}: it must be a bigint`);
  }
  const length = values.spans[2 * timestamp.index + 1] as number;
  if (length === unsetLength) return undefined;
  if (length <= 0) throw invalid("Invalid null or empty value of timestamp");
  return decodeBigint(bytesOfPart(timestamp.index, values));
}
