/** An argument of a call whose overload is still being chosen. Its syntax is prepared once, as late as possible. */
import type { CqlType } from "../../model/types/cql-type.ts";
import { isAssignable, sameType } from "../../model/types/type-relations.ts";
import { encodingFunctions } from "../functions/encodings.ts";
import { findNativeFunction } from "../functions/native-functions.ts";
import type { CallArgument } from "../functions/overload.ts";
import type { Expression as Syntax } from "../syntax/ast/expression.ts";
import type { Expression, Receiver } from "./expression.ts";
import { describe, type Preparation } from "./preparation.ts";
import { canHold, mayStandFor, ownTypeOf } from "./prepare-literal.ts";

/** The types that each composite literal may stand for. */
const compositeKinds: Partial<Record<Syntax["kind"], readonly CqlType["kind"][]>> = {
  list: ["list", "vector"],
  set: ["set", "map"],
  map: ["map"],
  tuple: ["tuple", "udt"],
  "user-type": ["udt"],
};

export class Argument implements CallArgument {
  /** Whether the argument takes any type, and so says nothing about the overload. */
  readonly isUntyped: boolean;
  readonly #preparation: Preparation;
  readonly #written: Syntax;
  readonly #syntax: Syntax;
  readonly #hint: Receiver | undefined;
  #expression: Expression | undefined;

  constructor(preparation: Preparation, written: Syntax, hint?: Receiver) {
    this.#preparation = preparation;
    this.#written = written;
    this.#syntax = withoutParentheses(written);
    this.#hint = hint;
    this.isUntyped = takesAnyType(this.#syntax);
  }

  fixedType(): CqlType | undefined {
    const { kind } = this.#syntax;
    return kind === "literal" || kind in compositeKinds ? this.#expression?.type : this.inferType();
  }

  inferType(): CqlType | undefined {
    if (this.isUntyped) return undefined;
    this.#expression ??= this.#preparation.build(this.#syntax, this.#hint);
    return this.#expression.type;
  }

  /** Whether the argument can be passed as this type. */
  fits(parameter: CqlType): boolean {
    const fixed = this.fixedType();
    if (fixed) return canBePassed(fixed, parameter);
    if (this.#syntax.kind === "literal")
      return mayStandFor(this.#syntax, parameter) && canHold(parameter, this.#syntax);
    return this.isUntyped || compositeKinds[this.#syntax.kind]?.includes(parameter.kind) === true;
  }

  /** Whether this is the type that the argument has, or would have by itself. */
  prefers(parameter: CqlType): boolean {
    const type = this.#syntax.kind === "literal" ? ownTypeOf(this.#syntax) : this.fixedType();
    return type === undefined || sameType(type, parameter);
  }

  /** Undefined if the argument cannot be passed to the parameter. */
  passTo(parameter: Receiver): Expression | undefined {
    const isScalarLiteral = this.#written.kind === "literal";
    if (isScalarLiteral && !mayStandFor(this.#written, parameter.type)) return undefined;
    this.#expression ??= this.#preparation.build(this.#written, parameter);
    return canBePassed(this.#expression.type, parameter.type) ? this.#expression : undefined;
  }

  toString(): string {
    return describe(this.#written);
  }
}

/** Functions keep counters and bigints apart, although each may be assigned to the other. */
function canBePassed(type: CqlType, parameter: CqlType): boolean {
  return isAssignable(type, parameter) && (type.kind === "counter") === (parameter.kind === "counter");
}

function withoutParentheses(syntax: Syntax): Syntax {
  return syntax.kind === "tuple" && syntax.elements.length === 1
    ? withoutParentheses(syntax.elements[0] as Syntax)
    : syntax;
}

function takesAnyType(syntax: Syntax): boolean {
  if (syntax.kind === "call") return findNativeFunction(syntax.function) === encodingFunctions.from_json;
  return syntax.kind === "marker" || syntax.kind === "null";
}
