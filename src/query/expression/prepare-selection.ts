/** Selects a part of a value, or the write time or TTL of a cell. */
import { decodeElements, type Element } from "../../model/data/page-rows.ts";
import { invalid } from "../../model/errors.ts";
import type { Column } from "../../model/schema/table.ts";
import { comparatorOf } from "../../model/types/compare.ts";
import { type CqlType, isMultiCell, types } from "../../model/types/cql-type.ts";
import { encodeBigint, encodeInt, encodeInteger, type Value } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import type {
  CellAttribute,
  ElementSelection,
  FieldSelection,
  SliceSelection,
  Expression as Syntax,
} from "../syntax/ast/expression.ts";
import { selectSlice } from "./elements.ts";
import { constant, type ElementValue, type Expression, type FieldValue } from "./expression.ts";
import { describe, operationOf, type Preparation } from "./preparation.ts";

export function prepareField(preparation: Preparation, syntax: FieldSelection): Expression {
  const operand = preparation.build(syntax.operand, undefined);
  const { type } = operand;
  const what = () => `${describe(syntax.operand)} of type ${formatType(type)}`;
  if (type.kind !== "udt") throw invalid(`Invalid field selection: ${what()} is not a user type`);
  const index = type.fields.findIndex((field) => field.name === syntax.field);
  const field = type.fields[index];
  if (!field) throw invalid(`Unknown field ${syntax.field}: ${what()} has no field ${syntax.field}`);
  return { kind: "field", type: field.type, operand, index };
}

export function prepareElement(preparation: Preparation, syntax: ElementSelection): Expression {
  const operand = preparation.build(syntax.operand, undefined);
  const name = describe(syntax.operand);
  const select = (type: CqlType, role: string, keyType: CqlType): Expression => {
    const key = preparation.assign(syntax.key, { name: `${role}(${name})`, type: keyType });
    return { kind: "element", type, operand, key };
  };
  const { type } = operand;
  if (type.kind === "map") return select(type.value, "key", type.key);
  if (type.kind === "set") return select(type.element, "value", type.element);
  if (type.kind === "list") return select(type.element, "idx", types.int);
  throw invalid(`${name} of type ${formatType(type)} is not a collection, and cannot be subscripted`);
}

export function prepareSlice(preparation: Preparation, syntax: SliceSelection): Expression {
  const operand = preparation.build(syntax.operand, undefined);
  const { type } = operand;
  const name = describe(syntax.operand);
  if (type.kind !== "set" && type.kind !== "map") {
    throw invalid(`Slice selection is only allowed on sets and maps, but ${name} is a ${type.kind}`);
  }
  const receiver =
    type.kind === "map" ? { name: `key(${name})`, type: type.key } : { name: `value(${name})`, type: type.element };
  const bound = (written: Syntax | undefined) => preparation.assign(written ?? { kind: "null" }, receiver);
  return operationOf("slice", type, [operand, bound(syntax.from), bound(syntax.to)], ([collection, from, to]) =>
    collection ? selectSlice(type, collection, from ?? null, to ?? null) : null,
  );
}

export function prepareCellAttribute(preparation: Preparation, { attribute, operand }: CellAttribute): Expression {
  const target = preparation.build(operand, undefined);
  const part = target.kind === "field" || target.kind === "element" ? target : undefined;
  const whole = part?.operand ?? target;
  const refusal = `Cannot use selection function ${attribute === "ttl" ? "ttl" : "writeTime"} on`;
  if (whole.kind !== "column") throw invalid(`${refusal} ${describe(operand)}, which is not a column or a part of one`);
  const { column } = whole;
  if (column.position >= 0) throw invalid(`${refusal} PRIMARY KEY part ${column.name}`);
  const kind = attribute === "ttl" ? "ttl" : "writetime";
  const type = kind === "ttl" ? types.int : types.bigint;

  if (!isMultiCell(column.type) && column.type.kind !== "counter") {
    const cell = { kind, type, column } as const;
    return part ? operationOf(kind, type, [cell, part], ([value = null, present]) => (present ? value : null)) : cell;
  }
  const cells = { kind: "elements", type: types.blob, column } as const;
  if (!part) {
    if (attribute !== "maxwritetime" && isMultiCell(column.type))
      throw invalid(`${refusal} non-frozen column ${column.name}`);
    return operationOf(kind, type, [cells], ([output = null]) => attributeOf(kind, latest(decodeElements(output))));
  }
  if (column.type.kind === "list") throw invalid(`${refusal} an element of list ${column.name}`);
  const compare = comparatorOf(cellKeyTypeOf(column));
  return operationOf(kind, type, [cells, cellKeyOf(part)], ([output = null, key]) =>
    attributeOf(
      kind,
      decodeElements(output).find((cell) => key && compare(cell.key, key) === 0),
    ),
  );
}

function cellKeyTypeOf({ type }: Column): CqlType {
  if (type.kind === "map") return type.key;
  return type.kind === "set" ? type.element : types.smallint;
}

function cellKeyOf(part: FieldValue | ElementValue): Expression {
  return part.kind === "element" ? part.key : constant(types.smallint, encodeInteger(BigInt(part.index), 2));
}

function latest(cells: readonly Element[]): Element | undefined {
  return cells.reduce((best, cell) => (best && best.timestamp >= cell.timestamp ? best : cell), cells[0]);
}

function attributeOf(kind: "ttl" | "writetime", cell: Element | undefined): Value {
  if (!cell) return null;
  if (kind === "writetime") return encodeBigint(cell.timestamp);
  return cell.ttlSeconds === 0 ? null : encodeInt(cell.ttlSeconds);
}
