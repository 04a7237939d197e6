/** Literals of collections, vectors, tuples and user types. Each becomes a call that packs its parts. */
import { DatabaseError, invalid } from "../../model/errors.ts";
import { packSortedMap, packSortedSet } from "../../model/types/canonical.ts";
import { fieldTypesOf, packList, packTuple, packVector, pairUp } from "../../model/types/composites.ts";
import {
  type CqlType,
  type TupleType,
  type UserType,
  type VectorType,
  vectorElementBytes,
} from "../../model/types/cql-type.ts";
import type { Value } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import { freeze, listOf, mapOf, setOf, tupleOf } from "../../model/types/type-relations.ts";
import { nullInCollection } from "../../model/types/validate.ts";
import type {
  ListLiteral,
  MapLiteral,
  SetLiteral,
  Expression as Syntax,
  TupleLiteral,
  UserTypeLiteral,
} from "../syntax/ast/expression.ts";
import type { Expression, Receiver } from "./expression.ts";
import { describe, operationOf, type Preparation } from "./preparation.ts";

export type CompositeLiteral = ListLiteral | SetLiteral | MapLiteral | TupleLiteral | UserTypeLiteral;

export function prepareComposite(
  preparation: Preparation,
  syntax: CompositeLiteral,
  receiver: Receiver | undefined,
): Expression {
  if (!receiver) return inferComposite(preparation, syntax);
  const { name, type } = receiver;
  const problem = `Invalid ${syntax.kind.replace("-", " ")} literal for ${name}`;
  const assign: AssignPart = (part, partName, partType, label) => {
    try {
      return preparation.assign(part, { name: partName, type: partType });
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.failure.kind !== "invalid") throw error;
      throw invalid(`${problem}: ${label()} is not of type ${formatType(partType)}: ${error.message}`);
    }
  };
  const parts = partsOf(syntax, receiver, assign);
  if (!parts) throw invalid(`${problem} of type ${formatType(type)}`);
  return compositeOf(type, parts);
}

type AssignPart = (syntax: Syntax, name: string, type: CqlType, label: () => string) => Expression;

/** Undefined if the literal is of another kind than the receiver. */
function partsOf(syntax: CompositeLiteral, { name, type }: Receiver, assign: AssignPart): Expression[] | undefined {
  const element = (role: "key" | "value", part: Syntax, partType: CqlType) =>
    assign(part, `${role}(${name})`, partType, () => `${role} ${describe(part)}`);
  switch (syntax.kind) {
    case "list":
      if (type.kind !== "list" && type.kind !== "vector") return undefined;
      if (type.kind === "vector") checkDimensions(name, type, syntax.elements.length);
      return syntax.elements.map((part) => element("value", part, type.element));
    case "set":
      if (type.kind === "map" && syntax.elements.length === 0) return [];
      return type.kind === "set" ? syntax.elements.map((part) => element("value", part, type.element)) : undefined;
    case "map":
      if (type.kind !== "map") return undefined;
      return syntax.entries.flatMap(({ key, value }) => [
        element("key", key, type.key),
        element("value", value, type.value),
      ]);
    case "tuple":
      return type.kind === "tuple" || type.kind === "udt" ? componentsOf(syntax, name, type, assign) : undefined;
    case "user-type":
      return type.kind === "udt" ? fieldsOf(syntax, name, type, assign) : undefined;
  }
}

function checkDimensions(name: string, type: VectorType, count: number): void {
  if (count === type.dimensions) return;
  throw invalid(
    `Invalid vector literal for ${name} of type ${formatType(type)}; expected ${type.dimensions} elements, but given ${count}`,
  );
}

function componentsOf(
  { elements }: TupleLiteral,
  name: string,
  type: TupleType | UserType,
  assign: AssignPart,
): Expression[] {
  const componentTypes = fieldTypesOf(type);
  if (elements.length > componentTypes.length) {
    throw invalid(
      `Invalid tuple literal for ${name}: too many elements. ` +
        `Type ${formatType(type)} expects ${componentTypes.length} but got ${elements.length}`,
    );
  }
  return elements.map((part, index) =>
    assign(part, `${name}[${index}]`, componentTypes[index] as CqlType, () => `component ${index}`),
  );
}

function fieldsOf(syntax: UserTypeLiteral, name: string, type: UserType, assign: AssignPart): Expression[] {
  const given = new Map<string, Syntax>();
  for (const { name: field, value } of syntax.fields) {
    if (given.has(field)) throw invalid(`Field '${field}' is given twice in a value of user defined type ${type.name}`);
    if (!type.fields.some((known) => known.name === field)) {
      throw invalid(`Unknown field '${field}' in value of user defined type ${type.name}`);
    }
    given.set(field, value);
  }
  return type.fields.map((field) =>
    assign(given.get(field.name) ?? { kind: "null" }, `${name}.${field.name}`, field.type, () => `field ${field.name}`),
  );
}

/** Without a receiver, the first element of a collection sets the type of the others. */
function inferComposite(preparation: Preparation, syntax: CompositeLiteral): Expression {
  const cannotInfer = () => invalid(`Cannot infer the type of ${describe(syntax)}: give it a type hint`);
  const alike = ([head, ...tail]: readonly Syntax[]) => {
    if (!head) throw cannotInfer();
    const first = preparation.build(head, undefined);
    const receiver = { name: "[selection]", type: freeze(first.type) };
    return { type: receiver.type, parts: [first, ...tail.map((part) => preparation.assign(part, receiver))] };
  };
  switch (syntax.kind) {
    case "list":
    case "set": {
      const { type, parts } = alike(syntax.elements);
      return compositeOf(syntax.kind === "list" ? listOf(type, true) : setOf(type, true), parts);
    }
    case "map": {
      const keys = alike(syntax.entries.map((entry) => entry.key));
      const values = alike(syntax.entries.map((entry) => entry.value));
      const parts = keys.parts.flatMap((key, index) => [key, values.parts[index] as Expression]);
      return compositeOf(mapOf(keys.type, values.type, true), parts);
    }
    case "tuple": {
      const parts = syntax.elements.map((part) => preparation.build(part, undefined));
      return compositeOf(tupleOf(parts.map((part) => freeze(part.type))), parts);
    }
    case "user-type":
      throw cannotInfer();
  }
}

/** A map's parts are its keys and values in turn. */
function compositeOf(type: CqlType, parts: readonly Expression[]): Expression {
  return operationOf(type.kind, type, parts, (values) => pack(type, values));
}

function pack(type: CqlType, values: readonly Value[]): Uint8Array {
  if (type.kind === "tuple" || type.kind === "udt") return packTuple(values);
  if (!values.every((value) => value !== null)) throw invalid(nullInCollection);
  if (type.kind === "set") return packSortedSet(type.element, values);
  if (type.kind === "map") return packSortedMap(type.key, pairUp(values));
  if (type.kind !== "vector") return packList(values);
  if (vectorElementBytes(type) !== undefined && values.some((value) => value.length === 0)) {
    throw invalid(`An element of a ${formatType(type)} cannot be empty`);
  }
  return packVector(type, values);
}
