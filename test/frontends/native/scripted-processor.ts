/** A processor whose answers a test decides. Unless told otherwise, it answers with the bound values as one row. */
import { spanOf } from "../../../src/model/byte-span.ts";
import type { Completion } from "../../../src/model/completion.ts";
import { DatabaseError } from "../../../src/model/errors.ts";
import { types } from "../../../src/model/types/cql-type.ts";
import type { Batch, Prepared, QueryProcessor } from "../../../src/query/processor.ts";
import type { BoundValues, Request } from "../../../src/query/request.ts";
import { type ColumnSpec, type Result, type RowsResult, voidResult } from "../../../src/query/result.ts";
import type { Statement } from "../../../src/query/statement.ts";
import { unset, type Value, value } from "../../support/raw-protocol/notation.ts";

export const column = (name: string, type: ColumnSpec["type"] = types.blob, table = "t") => ({
  keyspace: "ks",
  table,
  name,
  type,
});

export function rowOf(values: readonly Value[], columns = values.map((_, index) => column(`c${index}`))): RowsResult {
  return { kind: "rows", columns, rowCount: 1, pagingState: undefined, ...spanOf(Buffer.concat(values.map(value))) };
}

export function valuesOf({ bytes, spans }: BoundValues): Value[] {
  return Array.from({ length: spans.length / 2 }, (_, index) => {
    const [start, length] = spans.slice(2 * index);
    return length >= 0 ? Buffer.from(bytes.subarray(start, start + length)) : length === -1 ? null : unset;
  });
}

export class ScriptedProcessor implements QueryProcessor {
  readonly requests: Request[] = [];
  readonly batches: Batch[] = [];
  readonly preparations: { text: string; keyspace: string | undefined }[] = [];
  /** What preparing says of any statement. */
  statement: Omit<Statement, "execute"> = {
    variables: [],
    partitionKeyIndexes: [],
    resultColumns: [],
    conditional: false,
    tables: [],
  };
  answer = (request: Request, reply: Completion<Result>, _text: string) =>
    reply.succeed(rowOf(valuesOf(request.values)));
  readonly #texts = new Map<string, string>();

  /** From now on requests wait, in the returned list, for the test to answer them. */
  hold() {
    const held: Completion<Result>[] = [];
    this.answer = (_request, reply) => void held.push(reply);
    return held;
  }

  query(text: string, request: Request, reply: Completion<Result>) {
    this.requests.push(request);
    this.answer(request, reply, text);
  }

  async prepare(text: string, keyspace: string | undefined) {
    this.preparations.push({ text, keyspace });
    const id = Bun.CryptoHasher.hash("md5", text);
    this.#texts.set(id.toString("hex"), text);
    return this.find(id, 0, id.length);
  }

  find(bytes: Uint8Array, start: number, length: number): Prepared {
    const id = Buffer.from(bytes.subarray(start, start + length));
    const text = this.#texts.get(id.toString("hex"));
    if (text === undefined) throw new DatabaseError({ kind: "unprepared", idHex: id.toString("hex") }, "Unknown id");
    return { id, statement: { ...this.statement, execute: (request, reply) => this.query(text, request, reply) } };
  }

  execute(prepared: Prepared, request: Request, reply: Completion<Result>) {
    prepared.statement.execute(request, reply);
  }

  batch(batch: Batch, request: Request, reply: Completion<Result>) {
    this.batches.push(batch);
    this.requests.push(request);
    reply.succeed(voidResult);
  }
}
