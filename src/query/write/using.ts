/** The USING clause of a write or a batch. An unset TTL or timestamp counts as not written. */

import { readInt32 } from "../../model/byte-span.ts";
import type { Timestamp } from "../../model/data/builders.ts";
import { invalid } from "../../model/errors.ts";
import { maxTtlSeconds } from "../../model/schema/table-options.ts";
import { noTimestamp, readTimestamp } from "../../model/timestamp.ts";
import { types } from "../../model/types/cql-type.ts";
import type { QueryContext } from "../context.ts";
import { locate, ValueSpan } from "../expression/evaluate.ts";
import type { Expression } from "../expression/expression.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import { applyTimeout, prepareTimeout } from "../prepare/timeout.ts";
import { type BoundValues, nullLength, type Request, unsetLength } from "../request.ts";
import type { Using } from "../syntax/ast/data-statements.ts";

const secondsPerDay = 24 * 60 * 60;
const maxTimestampLeadMs = 3 * secondsPerDay * 1000;

export class UsingClause {
  readonly #context: QueryContext;
  readonly #timestamp: Expression | undefined;
  readonly #ttl: Expression | undefined;
  readonly #timeout: Expression | undefined;
  readonly #span = new ValueSpan();

  constructor(context: QueryContext, { timestamp, ttl, timeout }: Using, preparer: ExpressionPreparer) {
    this.#context = context;
    this.#timestamp = timestamp && preparer.prepare(timestamp, { name: "[timestamp]", type: types.bigint });
    this.#ttl = ttl && preparer.prepare(ttl, { name: "[ttl]", type: types.int });
    this.#timeout = timeout && prepareTimeout(timeout, preparer);
  }

  get hasTimestamp(): boolean {
    return this.#timestamp !== undefined;
  }

  timestamp(values: BoundValues): Timestamp | undefined {
    if (this.#timestamp === undefined) return undefined;
    const span = this.#span;
    locate(this.#timestamp, values, span);
    if (span.length === unsetLength) return undefined;
    if (span.length <= 0) throw invalid(`Invalid ${span.length === nullLength ? "null" : "empty"} value of timestamp`);
    const timestamp = readTimestamp(span.bytes, span.start);
    if (typeof timestamp === "bigint" && timestamp === noTimestamp) {
      throw invalid(`Out of bound timestamp, must be greater than ${noTimestamp}`);
    }
    const { settings, env } = this.#context;
    if (settings.restrict_future_timestamp && timestamp > (env.clock.nowMs() + maxTimestampLeadMs) * 1000) {
      throw invalid(`Timestamp ${timestamp} is more than 3 days into the future; timestamps are in microseconds`);
    }
    return timestamp;
  }

  /** Null, like 0, turns the table's default off. */
  ttlSeconds(values: BoundValues): number | undefined {
    if (this.#ttl === undefined) return undefined;
    const span = this.#span;
    locate(this.#ttl, values, span);
    if (span.length === unsetLength) return undefined;
    const ttl = span.length > 0 ? readInt32(span.bytes, span.start) : 0;
    if (ttl < 0) throw invalid(`A TTL must be greater or equal to 0, but was ${ttl}`);
    if (ttl > maxTtlSeconds) throw invalid(`ttl is too large. requested (${ttl}) maximum (${maxTtlSeconds})`);
    return ttl;
  }

  applyTimeout(values: BoundValues, request: Request): void {
    if (this.#timeout !== undefined) applyTimeout(this.#timeout, values, request);
  }
}
