/** Functions, operators and casts: choosing the overload that the arguments and the receiver ask for. */
import { invalid } from "../../model/errors.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import { formatType } from "../../model/types/type-name.ts";
import { sameType } from "../../model/types/type-relations.ts";
import { castOverload } from "../functions/cast.ts";
import { findNativeFunction } from "../functions/native-functions.ts";
import { negationOverloads, operatorOverloads } from "../functions/operators.ts";
import { type Overload, wrongArgumentCount } from "../functions/overload.ts";
import { resolveType } from "../prepare/resolve-type.ts";
import type { Arithmetic, Cast, FunctionCall, Negation } from "../syntax/ast/expression.ts";
import { Argument } from "./argument.ts";
import { containsAggregate, type Expression, type Receiver } from "./expression.ts";
import { callOf, type Preparation } from "./preparation.ts";

const hintAdvice = "use type hint to disambiguate, example '(int) ?'";

export function prepareCall(
  preparation: Preparation,
  syntax: FunctionCall,
  receiver: Receiver | undefined,
): Expression {
  const { keyspace, name } = syntax.function;
  const native = findNativeFunction(syntax.function);
  if (!native) throw invalid(`Unknown function ${keyspace === undefined ? name : `${keyspace}.${name}`} called`);
  const given = syntax.arguments.map((argument) => new Argument(preparation, argument));
  const { table, scope } = preparation;
  const overloads = native({ name, arguments: given, expected: receiver?.type, table, context: scope.context });

  const sameCount = overloads.filter(({ parameters }) => parameters.length === given.length);
  if (sameCount.length === 0) {
    throw wrongArgumentCount(
      name,
      overloads.map(({ parameters }) => parameters.length),
      given.length,
    );
  }
  if (sameCount.length === 1) return invoke(sameCount[0] as Overload, given);

  const fitting = sameCount.filter((candidate) =>
    allArguments(candidate, given, (argument, type) => argument.fits(type)),
  );
  if (fitting.length === 0) {
    throw invalid(
      `Invalid call to function system.${name}, none of its type signatures match (${signatures(sameCount)})`,
    );
  }
  const chosen = choose(fitting, given, receiver?.type);
  if (!chosen) throw invalid(`Ambiguous call to function system.${name} (${signatures(fitting)}): ${hintAdvice}`);
  return invoke(chosen, given);
}

export function prepareOperator(
  preparation: Preparation,
  syntax: Arithmetic | Negation,
  receiver: Receiver | undefined,
): Expression {
  const isBinary = syntax.kind === "arithmetic";
  const operator = isBinary ? syntax.operator : "-";
  const given = (isBinary ? [syntax.left, syntax.right] : [syntax.operand]).map(
    (operand) => new Argument(preparation, operand, receiver),
  );
  // There is an overload for every pair of types that makes sense, so no operand may pass for another type.
  const fitsExactly = (argument: Argument, type: CqlType) =>
    argument.fixedType() ? argument.prefers(type) : argument.fits(type);
  const overloads = isBinary ? operatorOverloads(operator) : negationOverloads();
  const fitting = overloads.filter((candidate) => allArguments(candidate, given, fitsExactly));
  if (fitting.length === 0) {
    throw invalid(`the '${operator}' operation is not supported ${isBinary ? "between" : "on"} ${given.join(" and ")}`);
  }
  const chosen = choose(fitting, given, receiver?.type);
  if (!chosen) throw invalid(`Ambiguous '${operator}' operation with args ${given.join(" and ")}: ${hintAdvice}`);
  return invoke(chosen, given);
}

/** A cast to the operand's own type leaves no node. */
export function prepareCast(preparation: Preparation, syntax: Cast): Expression {
  const target = resolveType(syntax.type, preparation.scope, preparation.table.keyspace);
  const operand = new Argument(preparation, syntax.operand);
  const source = operand.inferType();
  if (!source) {
    const name = `castAs${target.kind.replace(/^./, (initial) => initial.toUpperCase())}`;
    throw invalid(`Ambiguous call to function system.${name}: ${hintAdvice}`);
  }
  if (sameType(source, target)) return operand.passTo({ name: "cast", type: source }) as Expression;
  return invoke(castOverload(source, target), [operand]);
}

/**
 * Narrows the overloads by each preference in turn, passing over one that none meets. Undefined if that leaves the
 * type of a marker open, since the client has to know what to bind.
 */
function choose(
  fitting: readonly Overload[],
  given: readonly Argument[],
  expected: CqlType | undefined,
): Overload | undefined {
  let left = fitting;
  const prefer = (test: (candidate: Overload) => boolean) => {
    if (left.some(test)) left = left.filter(test);
  };
  const isExpected = (type: CqlType) => expected !== undefined && sameType(type, expected);
  prefer((candidate) =>
    allArguments(candidate, given, (argument, type) => !argument.fixedType() || argument.prefers(type)),
  );
  prefer((candidate) => isExpected(candidate.function.returnType));
  const first = left[0] as Overload;
  const agreesOnUntyped = ({ parameters }: Overload) =>
    given.every((argument, index) => !argument.isUntyped || parameters[index]?.kind === first.parameters[index]?.kind);
  if (!left.every(agreesOnUntyped)) return undefined;
  prefer(({ parameters }) => parameters.every(isExpected));
  for (const [index, argument] of given.entries())
    prefer(({ parameters }) => argument.prefers(parameters[index] as CqlType));
  return left[0];
}

function allArguments(
  { parameters }: Overload,
  given: readonly Argument[],
  test: (argument: Argument, type: CqlType) => boolean,
): boolean {
  return given.every((argument, index) => test(argument, parameters[index] as CqlType));
}

function invoke({ parameters, function: callee }: Overload, given: readonly Argument[]): Expression {
  const operands = given.map((argument, index) => {
    const type = parameters[index] as CqlType;
    const operand = argument.passTo({ name: `arg${index}(system.${callee.name})`, type });
    if (operand) return operand;
    throw invalid(
      `Type error: ${argument} cannot be passed as argument ${index} of function system.${callee.name} of type ${formatType(type)}`,
    );
  });
  if ("apply" in callee) return callOf(callee, operands);
  const argument = operands[0] as Expression;
  if (containsAggregate(argument)) throw invalid("Aggregate functions cannot be nested");
  return { kind: "aggregate", type: callee.returnType, function: callee, argument };
}

function signatures(overloads: readonly Overload[]): string {
  const signatureOf = ({ parameters, function: callee }: Overload) =>
    `(${parameters.map(formatType).join(", ")}) -> ${formatType(callee.returnType)}`;
  return `known type signatures: ${overloads.map(signatureOf).join("; ")}`;
}
