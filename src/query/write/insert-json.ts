/** INSERT JSON is the INSERT of all columns, each with a marker that the document fills. */
import { DatabaseError, invalid } from "../../model/errors.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import { types } from "../../model/types/cql-type.ts";
import { fromJson } from "../../model/types/json/from-json.ts";
import { isJsonObject, type Json, membersByName, parseJson } from "../../model/types/json/parse-json.ts";
import { decodeText, type Value } from "../../model/types/scalars.ts";
import { excerpt } from "../../model/types/text/excerpt.ts";
import { evaluate } from "../expression/evaluate.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import { type BoundValues, nullLength, unsetLength } from "../request.ts";
import type { InsertJsonStatement, InsertStatement } from "../syntax/ast/data-statements.ts";
import { missingKeyPart } from "./target-rules.ts";

export function prepareDocument(syntax: InsertJsonStatement, table: Table, preparer: ExpressionPreparer) {
  const document = preparer.prepare(syntax.json, { name: "[json]", type: types.text });
  const omittedLength = syntax.omitted === "null" ? nullLength : unsetLength;
  const insert: InsertStatement = {
    ...syntax,
    kind: "insert",
    columns: table.columns.map(({ name }) => name),
    values: table.columns.map((_, index) => ({ kind: "marker", index, name: undefined })),
  };
  const readDocument = (values: BoundValues) => valuesOf(table, membersOf(evaluate(document, values)), omittedLength);
  return { insert, readDocument };
}

function membersOf(document: Value): ReadonlyMap<string, Json> {
  if (document === null) throw invalid("Got null for INSERT JSON values");
  const text = decodeText(document);
  const json = parseJson(text);
  if (json === null) throw invalid("Got null for INSERT JSON values");
  if (!isJsonObject(json)) throw invalid(`Could not decode JSON string as a map: ${excerpt(text)}`);
  return membersByName(json);
}

function valuesOf(table: Table, members: ReadonlyMap<string, Json>, omittedLength: number): BoundValues {
  const unknown = members.keys().find((name) => !table.column(name));
  if (unknown !== undefined) throw invalid(`JSON values map contains unrecognized column: ${excerpt(unknown)}`);
  const parts: Uint8Array[] = [];
  const spans: number[] = [];
  let start = 0;
  for (const column of table.columns) {
    const member = members.get(column.name);
    if (member === undefined && column.position >= 0) throw missingKeyPart(column);
    const value = member === undefined ? null : convert(column, member);
    spans.push(start, member === undefined ? omittedLength : (value?.length ?? nullLength));
    if (value) parts.push(value);
    start += value?.length ?? 0;
  }
  return { bytes: Buffer.concat(parts), spans, names: undefined };
}

function convert({ name, type }: Column, member: Json): Value {
  try {
    return fromJson(type, member);
  } catch (error) {
    throw error instanceof DatabaseError ? invalid(`Error decoding JSON value for ${name}: ${error.message}`) : error;
  }
}
