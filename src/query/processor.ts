/** CQL as a frontend sees it. A method may throw in place of failing its completion. */
import type { Completion } from "../model/completion.ts";
import type { BoundValues, Request } from "./request.ts";
import type { Result } from "./result.ts";
import type { Statement } from "./statement.ts";

export interface Prepared {
  /** 16 bytes that depend on the text and the keyspace alone, so every shard and every restart agrees. */
  readonly id: Uint8Array;
  readonly statement: Statement;
  /**
   * The id once stood for other result columns. A client that prepared it then has no way to notice before protocol
   * version 5, so it must be sent the result metadata even if it asks to skip it.
   */
  readonly resultColumnsChanged: boolean;
}

export interface Batch {
  readonly kind: "logged" | "unlogged" | "counter";
  readonly entries: readonly { readonly statement: string | Prepared; readonly values: BoundValues }[];
}

export interface QueryProcessor {
  query(text: string, request: Request, reply: Completion<Result>): void;
  /** Resolves once every shard of the node knows the statement. */
  prepare(text: string, keyspace: string | undefined): Promise<Prepared>;
  /** Finds a statement by its id, or throws an `unprepared` failure, also if a schema change has outdated it. */
  find(bytes: Uint8Array, idStart: number, idLength: number): Prepared;
  execute(prepared: Prepared, request: Request, reply: Completion<Result>): void;
  batch(batch: Batch, request: Request, reply: Completion<Result>): void;
}
