/** Checks the items of SET and of DELETE against their columns' types, and turns them into operations. */
import { invalid } from "../../model/errors.ts";
import type { Column } from "../../model/schema/table.ts";
import { isCollection, isMultiCell, types } from "../../model/types/cql-type.ts";
import { setOf } from "../../model/types/type-relations.ts";
import { constant, type Expression, type Receiver } from "../expression/expression.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import type { Assignment, Deletion } from "../syntax/ast/data-statements.ts";
import { formatExpression } from "../syntax/format-expression.ts";
import { fieldKey, type Operation, type OperationKind } from "./operation.ts";

const none = constant(types.blob, null);

export function prepareAssignments(assignments: readonly Assignment[], preparer: ExpressionPreparer): Operation[] {
  const kinds = new Map<string, Assignment["kind"]>();
  return assignments.map((assignment) => {
    const column = valueColumn(assignment.column, "SET part", preparer);
    const earlier = kinds.get(column.name);
    if (earlier && (earlier === "set" || assignment.kind === "set")) {
      throw invalid(`Multiple incompatible setting of column ${column.name}`);
    }
    kinds.set(column.name, assignment.kind);
    return prepareAssignment(assignment, column, preparer);
  });
}

export function prepareDeletion(deletion: Deletion, preparer: ExpressionPreparer): Operation {
  const column = valueColumn(deletion.column, "the columns to delete", preparer);
  const { name, type } = column;
  if (deletion.kind === "column") return operation("set", column, none);
  if (deletion.kind === "field") {
    if (type.kind !== "udt") throw invalid(`Invalid field deletion operation for non-UDT column ${name}`);
    if (type.frozen) throw invalid(`Frozen UDT column ${name} does not support field deletions`);
    return operation("put", column, none, fieldOf(column, deletion.field).key);
  }
  if (!isCollection(type)) throw invalid(`Invalid deletion operation for non collection column ${name}`);
  if (type.frozen) throw invalid(`Invalid deletion operation for frozen collection column ${name}`);
  const key = preparer.prepare(deletion.key, subscriptOf(column));
  return operation(type.kind === "list" ? "remove-at" : "put", column, none, key);
}

function prepareAssignment(assignment: Assignment, column: Column, preparer: ExpressionPreparer): Operation {
  const { name, type } = column;
  const valueFor = (receiver: Receiver) => preparer.prepare(assignment.value, receiver);
  const refusal = (what: string) => invalid(`Invalid operation (${describe(assignment)}) for ${what} column ${name}`);
  if (assignment.kind === "set") {
    if (type.kind !== "counter") return operation(isMultiCell(type) ? "replace" : "set", column, valueFor(column));
    throw invalid(`Cannot set the value of counter column ${name} (counters can only be incremented or decremented)`);
  }
  if (assignment.kind === "set-field") {
    if (type.kind !== "udt" || type.frozen) throw refusal(type.kind === "udt" ? "frozen UDT" : "non-UDT");
    const field = fieldOf(column, assignment.field);
    return operation("put", column, valueFor(field), field.key);
  }
  if (isCollection(type) && type.frozen) throw refusal("frozen collection");
  if (assignment.kind === "prepend") {
    if (type.kind !== "list") throw refusal("non list");
    return operation("prepend", column, valueFor(column));
  }
  if (assignment.kind === "set-element") {
    if (type.kind !== "list" && type.kind !== "map") throw refusal(type.kind === "set" ? "set" : "non collection");
    const key = preparer.prepare(assignment.key, subscriptOf(column));
    const value = valueFor({ name: `value(${name})`, type: type.kind === "map" ? type.value : type.element });
    return operation(type.kind === "map" ? "put" : "set-at", column, value, key);
  }
  const adds = assignment.kind === "add";
  if (type.kind === "counter") return operation(adds ? "increment" : "decrement", column, valueFor(column));
  if (!isCollection(type)) throw refusal(type.kind === "tuple" ? "tuple" : "non counter");
  if (adds) return operation("add", column, valueFor(column));
  if (type.kind === "list") return operation("remove-values", column, valueFor(column));
  return operation("remove-keys", column, valueFor(type.kind === "map" ? { name, type: setOf(type.key) } : column));
}

function operation(kind: OperationKind, column: Column, value: Expression, key: Expression = none): Operation {
  return { kind, column, key, value };
}

function valueColumn(name: string, place: string, preparer: ExpressionPreparer): Column {
  const column = preparer.column(name);
  if (column.position >= 0) throw invalid(`PRIMARY KEY part ${name} found in ${place}`);
  return column;
}

function subscriptOf({ name, type }: Column): Receiver {
  if (type.kind === "map") return { name: `key(${name})`, type: type.key };
  if (type.kind === "set") return { name: `value(${name})`, type: type.element };
  return { name: `idx(${name})`, type: types.int };
}

function fieldOf({ name, type }: Column, fieldName: string): Receiver & { readonly key: Expression } {
  const fields = type.kind === "udt" ? type.fields : [];
  const index = fields.findIndex((field) => field.name === fieldName);
  const field = fields[index];
  if (!field) throw invalid(`UDT column ${name} does not have a field named ${fieldName}`);
  return { name: `${name}.${fieldName}`, type: field.type, key: constant(types.blob, fieldKey(index)) };
}

function describe(assignment: Assignment): string {
  const { column } = assignment;
  const value = formatExpression(assignment.value);
  switch (assignment.kind) {
    case "set-element":
      return `${column}[${formatExpression(assignment.key)}] = ${value}`;
    case "set-field":
      return `${column}.${assignment.field} = ${value}`;
    case "prepend":
      return `${column} = ${value} + ${column}`;
    default:
      return `${column} = ${column} ${assignment.kind === "add" ? "+" : "-"} ${value}`;
  }
}
