/**
 * One tree for terms, selectors, relations and conditions. The parser accepts a column only where the grammar has a
 * selector or the left side of a relation, and leaves every question of type and meaning to preparation.
 */
import type { QualifiedName, TypeSyntax } from "./names.ts";

export type LiteralKind = "string" | "integer" | "float" | "boolean" | "duration" | "uuid" | "hex";

export interface Literal {
  readonly kind: "literal";
  readonly literal: LiteralKind;
  /**
   * The source text, with a leading minus if it has one and with the `0x` of a blob. A string has lost its quotes and
   * escapes. Words are normalized to `true`, `false`, `NaN`, `Infinity` and `-Infinity`.
   */
  readonly text: string;
}

export interface NullLiteral {
  readonly kind: "null";
}

/** `?` or `:name`. Each occurrence has an index of its own, counted from 0 in text order, also if a name repeats. */
export interface Marker {
  readonly kind: "marker";
  readonly index: number;
  readonly name: string | undefined;
}

export interface ColumnReference {
  readonly kind: "column";
  readonly name: string;
}

/** `[a, b]`: a list or a vector. Also the parenthesized values after IN. */
export interface ListLiteral {
  readonly kind: "list";
  readonly elements: readonly Expression[];
}

/** `{a, b}`. The empty `{}` arrives as a set, and may stand for a map. */
export interface SetLiteral {
  readonly kind: "set";
  readonly elements: readonly Expression[];
}

export interface MapLiteral {
  readonly kind: "map";
  readonly entries: readonly { readonly key: Expression; readonly value: Expression }[];
}

/**
 * `(a, b)`. The grammar cannot tell a tuple of one from parentheses, so `(a)` arrives as a tuple too, and is plain `a`
 * unless a tuple is expected. Parentheses around the operand of an operator leave no node.
 */
export interface TupleLiteral {
  readonly kind: "tuple";
  readonly elements: readonly Expression[];
}

/** `{field: value}`. */
export interface UserTypeLiteral {
  readonly kind: "user-type";
  readonly fields: readonly { readonly name: string; readonly value: Expression }[];
}

/** `(type) operand`: says what type a term has, and converts nothing. */
export interface TypeHint {
  readonly kind: "type-hint";
  readonly type: TypeSyntax;
  readonly operand: Expression;
}

/** `CAST(operand AS type)`. */
export interface Cast {
  readonly kind: "cast";
  readonly type: TypeSyntax;
  readonly operand: Expression;
}

/** Also `token(...)`, which has the name `token` and no keyspace. */
export interface FunctionCall {
  readonly kind: "call";
  readonly function: QualifiedName;
  readonly arguments: readonly Expression[];
}

/** `count(*)` or `count(1)`. */
export interface CountRows {
  readonly kind: "count-rows";
}

/** `TTL(x)`, `WRITETIME(x)` or `MAXWRITETIME(x)`, where x is a column, or a field or element of one. */
export interface CellAttribute {
  readonly kind: "cell-attribute";
  readonly attribute: "ttl" | "writetime" | "maxwritetime";
  readonly operand: Expression;
}

/** `operand.field`. */
export interface FieldSelection {
  readonly kind: "field";
  readonly operand: Expression;
  readonly field: string;
}

/** `operand[key]`. */
export interface ElementSelection {
  readonly kind: "element";
  readonly operand: Expression;
  readonly key: Expression;
}

/** `operand[from..to]`, in a selector. Both bounds are inclusive, and either may be left out. */
export interface SliceSelection {
  readonly kind: "slice";
  readonly operand: Expression;
  readonly from: Expression | undefined;
  readonly to: Expression | undefined;
}

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%";

export interface Arithmetic {
  readonly kind: "arithmetic";
  readonly operator: ArithmeticOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/** `-operand`. A minus before a number or a duration is part of the literal instead. */
export interface Negation {
  readonly kind: "negation";
  readonly operand: Expression;
}

export type RelationOperator =
  "=" | "!=" | "<" | "<=" | ">" | ">=" | "IN" | "NOT IN" | "CONTAINS" | "CONTAINS KEY" | "LIKE" | "IS NOT";

/**
 * One conjunct of WHERE or IF; relations never nest. On the left stands a column, an element or field of a column, a
 * tuple of columns (also of one), or a call of `token` on columns. On the right of IN stands a list or a marker, and
 * on the right of IS NOT, null.
 */
export interface Relation {
  readonly kind: "relation";
  readonly operator: RelationOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export type Expression =
  | Literal
  | NullLiteral
  | Marker
  | ColumnReference
  | ListLiteral
  | SetLiteral
  | MapLiteral
  | TupleLiteral
  | UserTypeLiteral
  | TypeHint
  | Cast
  | FunctionCall
  | CountRows
  | CellAttribute
  | FieldSelection
  | ElementSelection
  | SliceSelection
  | Arithmetic
  | Negation
  | Relation;
