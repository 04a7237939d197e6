/** Turns the syntax of expressions into the typed tree. Relations are left to the clauses that hold them. */
import { invalid } from "../../model/errors.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import { type Canonicalizer, canonicalizerOf } from "../../model/types/canonical.ts";
import { packList, unpackNullableList } from "../../model/types/composites.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import { encodeBoolean } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import { freeze, isAssignable, listOf, sameType } from "../../model/types/type-relations.ts";
import { nullInCollection } from "../../model/types/validate.ts";
import { countRows } from "../functions/aggregates.ts";
import { resolveType } from "../prepare/resolve-type.ts";
import type { Scope } from "../prepare/scope.ts";
import type { FunctionCall, Marker, Expression as Syntax, TypeHint } from "../syntax/ast/expression.ts";
import {
  type BoundMarker,
  columnValue,
  constant,
  containsAggregate,
  type Expression,
  type Receiver,
} from "./expression.ts";
import { describe, operationOf, type Preparation } from "./preparation.ts";
import { prepareCall, prepareCast, prepareOperator } from "./prepare-call.ts";
import { prepareComposite } from "./prepare-composite.ts";
import { prepareLiteral } from "./prepare-literal.ts";
import { prepareCellAttribute, prepareElement, prepareField, prepareSlice } from "./prepare-selection.ts";
import type { Variables } from "./variables.ts";

/** What the timestamp literal `'now'` stands for. */
const currentTimestamp: FunctionCall = {
  kind: "call",
  function: { keyspace: "system", name: "current_timestamp" },
  arguments: [],
};

export class ExpressionPreparer {
  readonly #variables: Variables;
  readonly #preparation: Preparation;

  /** Columns resolve against the table, and markers are declared in `variables`. */
  constructor(scope: Scope, table: Table, variables: Variables) {
    this.#variables = variables;
    this.#preparation = {
      scope,
      table,
      build: (syntax, receiver) => this.#build(syntax, receiver),
      assign: (syntax, receiver) => this.#assign(syntax, receiver),
    };
  }

  /** A value for the receiver. A `?` takes the receiver's name, so pass `[limit]`, `key(m)` and the like. */
  prepare(syntax: Syntax, receiver: Receiver): Expression {
    const expression = this.#assign(syntax, receiver);
    if (containsAggregate(expression)) throw invalid("Aggregation functions are allowed only in the selection clause");
    return expression;
  }

  /** A selector or the left side of a relation, whose type follows from itself. */
  infer(syntax: Syntax): Expression {
    return this.#build(syntax, undefined);
  }

  /** The right side of IN, for `unpackNullableList`: a list of values for the receiver, which may be null. */
  prepareInList(syntax: Syntax, receiver: Receiver): Expression {
    const list = { name: `in(${receiver.name})`, type: listOf(freeze(receiver.type)) };
    if (syntax.kind === "marker") return this.#marker(syntax, list, canonicalizerOf(list.type));
    if (syntax.kind !== "list") return this.prepare(syntax, list);
    return operationOf(
      "list",
      list.type,
      syntax.elements.map((element) => this.prepare(element, receiver)),
      packList,
    );
  }

  /** Refuses an unknown name. */
  column(name: string): Column {
    const { table } = this.#preparation;
    const column = table.column(name);
    if (!column) throw invalid(`Undefined column name ${name} in table ${table.keyspace}.${table.name}`);
    return column;
  }

  #assign(syntax: Syntax, receiver: Receiver): Expression {
    const expression = this.#build(syntax, receiver);
    if (isAssignable(expression.type, receiver.type)) return expression;
    throw invalid(
      `Type error: cannot assign ${describe(syntax)} of type ${formatType(expression.type)} ` +
        `to ${receiver.name} of type ${formatType(receiver.type)}`,
    );
  }

  #build(syntax: Syntax, receiver: Receiver | undefined): Expression {
    const preparation = this.#preparation;
    switch (syntax.kind) {
      case "literal":
        if (receiver?.type.kind === "timestamp" && syntax.text.toLowerCase() === "now")
          return this.infer(currentTimestamp);
        return prepareLiteral(syntax, receiver);
      case "null":
      case "marker":
        if (!receiver) throw invalid(`Cannot infer the type of ${describe(syntax)}: use a type hint such as '(int) ?'`);
        if (syntax.kind === "null") return constant(receiver.type, null);
        return this.#marker(syntax, receiver, boundValueCanonicalizer(receiver.type));
      case "column":
        return columnValue(this.column(syntax.name));
      case "tuple": {
        const isParenthesized = syntax.elements.length === 1 && receiver?.type.kind !== "tuple";
        if (isParenthesized) return this.#build(syntax.elements[0] as Syntax, receiver);
        return prepareComposite(preparation, syntax, receiver);
      }
      case "list":
      case "set":
      case "map":
      case "user-type":
        return prepareComposite(preparation, syntax, receiver);
      case "type-hint":
        return this.#hinted(syntax, receiver);
      case "cast":
        return prepareCast(preparation, syntax);
      case "call":
        return prepareCall(preparation, syntax, receiver);
      case "arithmetic":
      case "negation":
        return prepareOperator(preparation, syntax, receiver);
      case "count-rows":
        return {
          kind: "aggregate",
          type: types.bigint,
          function: countRows,
          argument: constant(types.boolean, encodeBoolean(true)),
        };
      case "cell-attribute":
        return prepareCellAttribute(preparation, syntax);
      case "field":
        return prepareField(preparation, syntax);
      case "element":
        return prepareElement(preparation, syntax);
      case "slice":
        return prepareSlice(preparation, syntax);
      case "relation":
        throw invalid(`A relation cannot stand for a value: ${describe(syntax)}`);
    }
  }

  #marker(
    { index, name: written }: Marker,
    { name, type }: Receiver,
    canonicalize: Canonicalizer | undefined,
  ): BoundMarker {
    const { table } = this.#preparation;
    this.#variables.declare(index, { keyspace: table.keyspace, table: table.name, name: written ?? name, type });
    return { kind: "marker", type, index, name, canonicalize };
  }

  #hinted(syntax: TypeHint, receiver: Receiver | undefined): Expression {
    const { scope, table } = this.#preparation;
    const type = resolveType(syntax.type, scope, table.keyspace);
    const operand = this.#assign(syntax.operand, { name: receiver?.name ?? "[selection]", type });
    return sameType(operand.type, type) ? operand : operationOf("hint", type, [operand], ([value = null]) => value);
  }
}

/** Validation has let a list hold nulls, in case it follows IN. This one does not. */
function boundValueCanonicalizer(type: CqlType): Canonicalizer | undefined {
  const canonicalize = canonicalizerOf(type);
  if (type.kind !== "list") return canonicalize;
  return (list) => {
    if (unpackNullableList(list).includes(null)) throw invalid(nullInCollection);
    return canonicalize ? canonicalize(list) : list;
  };
}
