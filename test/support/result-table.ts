/** Shows result rows as a small table, with values much as cqlsh shows them. */

import { quoteString } from "../../src/model/identifier.ts";
import { fieldTypesOf, unpackList, unpackMap, unpackTuple, unpackVector } from "../../src/model/types/composites.ts";
import { type CqlType, isNative, types } from "../../src/model/types/cql-type.ts";
import type { Value } from "../../src/model/types/scalars.ts";
import { formatScalar } from "../../src/model/types/text/format-scalar.ts";
import type { WireType } from "./raw-protocol/responses.ts";

export function formatTable(columns: readonly { name: string; type: WireType }[], rows: readonly Value[][]): string[] {
  const header = columns.map(({ name }) => name);
  const cells = rows.map((row) => columns.map(({ type }, index) => formatValue(typeOnWire(type), row[index], false)));
  const widths = header.map((name, index) => Math.max(name.length, ...cells.map((row) => widthOf(row[index]))));
  const line = (row: string[]) => row.map((cell, index) => cell.padEnd(widths[index])).join(" | ");
  return [line(header), widths.map((width) => "-".repeat(width)).join("-+-"), ...cells.map(line)];
}

const widthOf = (cell: string) => (cell.includes("\n") ? 0 : cell.length);

const vectorElements = { Float: types.float, Double: types.double, Int32: types.int, UTF8: types.text };

/** The protocol names a vector by a Java class. Those of the usual element types are read; the rest show as blobs. */
export function typeOnWire(type: WireType): CqlType {
  if (type.kind !== "custom") return type;
  const [, name, dimensions] = /VectorType\([\w.]*?(\w+)Type\s*,\s*(\d+)\)$/.exec(type.className) ?? [];
  const element = vectorElements[name as keyof typeof vectorElements];
  return element ? { kind: "vector", element, dimensions: Number(dimensions) } : types.blob;
}

function formatValue(type: CqlType, value: Value, nested: boolean): string {
  if (value === null) return "null";
  if (isNative(type)) {
    const text = formatScalar(type.kind, value);
    return nested && (type.kind === "text" || type.kind === "ascii") ? quoteString(text) : text;
  }
  const show = (innerType: CqlType, inner: Value) => formatValue(typeOnWire(innerType), inner, true);
  if (type.kind === "map") {
    return enclose(
      "{}",
      unpackMap(value).map(([key, entry]) => `${show(type.key, key)}: ${show(type.value, entry)}`),
    );
  }
  if ("element" in type) {
    const elements = type.kind === "vector" ? unpackVector(type, value) : unpackList(value);
    return enclose(
      type.kind === "set" ? "{}" : "[]",
      elements.map((element) => show(type.element, element)),
    );
  }
  const fieldTypes = fieldTypesOf(type);
  const values = unpackTuple(value, fieldTypes.length);
  const fields = fieldTypes.map((fieldType, index) => show(fieldType, values[index]));
  if (type.kind === "tuple") return enclose("()", fields);
  return enclose(
    "{}",
    type.fields.map(({ name }, index) => `${name}: ${fields[index]}`),
  );
}

const enclose = (brackets: string, items: string[]) => `${brackets[0]}${items.join(", ")}${brackets[1]}`;
