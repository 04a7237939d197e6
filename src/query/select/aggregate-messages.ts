/** What passes between the coordinator of an aggregate and the shards that compute it. */
import { Procedure } from "../../cluster/messaging/procedure.ts";
import { verbs } from "../../cluster/messaging/verbs.ts";
import type { Consistency } from "../../model/consistency.ts";
import type { Row } from "../../model/data/page-rows.ts";
import { packTuple, unpackTuple } from "../../model/types/composites.ts";
import type { PartialAggregate } from "../functions/function.ts";
import type { BoundValues } from "../request.ts";
import { bytesOfPart } from "../restrictions/keys.ts";

export interface AggregateRequest {
  readonly text: string;
  readonly keyspace: string | undefined;
  /** Each bound value in base64, or its negative length. */
  readonly values: readonly (string | number)[];
  /** First and last tokens in decimal, in ring order. */
  readonly ranges: readonly (readonly [string, string])[];
  readonly consistency: Consistency;
  /** Of the metadata. A node that is behind might plan the statement against another table. */
  readonly leastVersion: number;
  readonly nowSeconds: number;
  readonly timeoutMs: number;
}

export interface AggregateResponse {
  readonly partials: readonly PartialAggregate[];
  /** The shard's first row in base64, and the first token of its range. */
  readonly first: { readonly row: string; readonly token: string } | undefined;
}

export const aggregateProcedure = new Procedure<AggregateRequest, AggregateResponse>(verbs.aggregate);

export const encodeFirstRow = (row: Row) => base64Of(packTuple(row));
export const decodeFirstRow = (encoded: string): Row => unpackTuple(Buffer.from(encoded, "base64"), 0);

export function encodeValues(values: BoundValues): (string | number)[] {
  return Array.from({ length: values.spans.length / 2 }, (_, index) => {
    const length = values.spans[2 * index + 1] as number;
    return length < 0 ? length : base64Of(bytesOfPart(index, values));
  });
}

export function decodeValues(encoded: AggregateRequest["values"]): BoundValues {
  const values = encoded.map((value) => (typeof value === "string" ? Buffer.from(value, "base64") : value));
  let end = 0;
  const spans = values.flatMap((value) => {
    if (typeof value === "number") return [end, value];
    end += value.length;
    return [end - value.length, value.length];
  });
  return { bytes: Buffer.concat(values.filter((value) => typeof value !== "number")), spans, names: undefined };
}

const base64Of = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");
