/** How a native function says what it takes. Choosing among its overloads is left to `expression/prepare-call.ts`. */
import { DatabaseError, invalid } from "../../model/errors.ts";
import type { Table } from "../../model/schema/table.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import type { Value } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import type { QueryContext } from "../context.ts";
import type { AggregateFunction, ScalarFunction } from "./function.ts";

export interface Overload {
  readonly parameters: readonly CqlType[];
  readonly function: ScalarFunction | AggregateFunction;
}

export interface CallArgument {
  /** Undefined for a literal or a marker, which takes the type that it is asked for. */
  fixedType(): CqlType | undefined;
  /** Settles on the type that the argument has by itself, if it has one. */
  inferType(): CqlType | undefined;
}

export interface CallSite {
  readonly name: string;
  readonly arguments: readonly CallArgument[];
  /** The type that the result is meant for, if the call stands where that is known. */
  readonly expected: CqlType | undefined;
  readonly table: Table;
  readonly context: QueryContext;
}

/** Gives the overloads that a call may choose from, the preferred ones first. A generic function makes them to fit. */
export type NativeFunction = (site: CallSite) => readonly Overload[];

/** By name, in snake case. */
export type FunctionFamily = Readonly<Record<string, NativeFunction>>;

type Body = (...values: Uint8Array[]) => Value;

/** A pure function that gives null if an argument is null, or is empty where its type has no use for that. */
export function overload(name: string, parameters: readonly CqlType[], returnType: CqlType, body: Body): Overload {
  const isMissing = (value: Value, index: number) =>
    value === null || (value.length === 0 && !hasEmptyValue(parameters[index] as CqlType));
  const apply = (values: readonly Value[]) => (values.some(isMissing) ? null : body(...(values as Uint8Array[])));
  return nullableOverload(name, parameters, returnType, apply);
}

/** A pure function that sees null and empty arguments too. */
export function nullableOverload(
  name: string,
  parameters: readonly CqlType[],
  returnType: CqlType,
  apply: ScalarFunction["apply"],
): Overload {
  return { parameters, function: { name, returnType, pure: true, apply } };
}

function hasEmptyValue({ kind }: CqlType): boolean {
  return kind === "text" || kind === "ascii" || kind === "blob";
}

/** The type of the one argument of a generic function. */
export function soleArgumentType(site: CallSite): CqlType {
  return firstArgumentType(site, [1]);
}

/** For a generic function that takes any of these numbers of arguments. */
export function firstArgumentType({ name, arguments: given }: CallSite, counts: readonly number[]): CqlType {
  if (!counts.includes(given.length)) throw wrongArgumentCount(name, counts, given.length);
  const type = given[0]?.inferType();
  if (type) return type;
  throw invalid(
    `Cannot infer the type of the argument of system.${name}: ` +
      "pass a column in the selection clause, or use a type hint such as '(int) ?'",
  );
}

export function wrongArgumentCount(name: string, required: readonly number[], given: number): Error {
  const counts = [...new Set(required)].join(" or ");
  return invalid(
    `Invalid number of arguments in call to function system.${name}: ${counts} required but ${given} provided`,
  );
}

/** Reports what the body refuses as a function failure, which the protocol tells apart from an invalid request. */
export function failing(name: string, parameters: readonly CqlType[], what: string, body: Body): Body {
  return (...values) => {
    try {
      return body(...values);
    } catch (error) {
      if (!(error instanceof DatabaseError)) throw error;
      const failure = {
        kind: "function",
        keyspace: "system",
        name,
        argumentTypes: parameters.map(formatType),
      } as const;
      throw new DatabaseError(failure, `${what} failed: ${error.message}`);
    }
  };
}
