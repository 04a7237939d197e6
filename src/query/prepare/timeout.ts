/** USING TIMEOUT, which any statement that reads or writes may have. */
import { invalid } from "../../model/errors.ts";
import { types } from "../../model/types/cql-type.ts";
import { decodeDuration } from "../../model/types/duration.ts";
import { evaluate } from "../expression/evaluate.ts";
import type { Expression } from "../expression/expression.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import type { BoundValues, Request } from "../request.ts";
import type { Expression as Syntax } from "../syntax/ast/expression.ts";

const nanosecondsPerMs = 1_000_000n;

export function prepareTimeout(syntax: Syntax, preparer: ExpressionPreparer): Expression {
  return preparer.prepare(syntax, { name: "[timeout]", type: types.duration });
}

/** Puts the statement's timeout in place of the node's. As in ScyllaDB, its marker cannot be left unset. */
export function applyTimeout(timeout: Expression, values: BoundValues, request: Request): void {
  const bytes = evaluate(timeout, values);
  if (bytes === null || bytes.length === 0) throw invalid("Timeout value cannot be null");
  const { months, days, nanoseconds } = decodeDuration(bytes);
  if (months !== 0n || days !== 0n) throw invalid("Timeout values cannot be expressed in days/months");
  if (nanoseconds < 0n) throw invalid("Timeout values must be non-negative");
  if (nanoseconds % nanosecondsPerMs !== 0n)
    throw invalid("Timeout values cannot have granularity finer than milliseconds");
  request.timeoutMs = Number(nanoseconds / nanosecondsPerMs);
}
