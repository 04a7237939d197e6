/** A LIMIT or PER PARTITION LIMIT clause. */
import { readInt32 } from "../../../model/byte-span.ts";
import { unlimited } from "../../../model/data/read.ts";
import { invalid } from "../../../model/errors.ts";
import { types } from "../../../model/types/cql-type.ts";
import { locate, ValueSpan } from "../../expression/evaluate.ts";
import type { Expression } from "../../expression/expression.ts";
import type { ExpressionPreparer } from "../../expression/preparer.ts";
import { type BoundValues, unsetLength } from "../../request.ts";
import type { Expression as Syntax } from "../../syntax/ast/expression.ts";

const markerNames = { LIMIT: "[limit]", "PER PARTITION LIMIT": "[per_partition_limit]" } as const;

type Clause = keyof typeof markerNames;

export class RowLimit {
  readonly #clause: Clause;
  readonly #expression: Expression | undefined;

  constructor(clause: Clause, syntax: Syntax | undefined, preparer: ExpressionPreparer) {
    this.#clause = clause;
    this.#expression = syntax && preparer.prepare(syntax, { name: markerNames[clause], type: types.int });
  }

  /** An absent clause and an unset value are `unlimited`. */
  bind(values: BoundValues): number {
    if (this.#expression === undefined) return unlimited;
    const span = new ValueSpan();
    locate(this.#expression, values, span);
    if (span.length === unsetLength) return unlimited;
    if (span.length <= 0) throw invalid(`Invalid null value of ${this.#clause.toLowerCase()}`);
    const limit = readInt32(span.bytes, span.start);
    if (limit <= 0) throw invalid(`${this.#clause} must be strictly positive`);
    return limit;
  }
}
