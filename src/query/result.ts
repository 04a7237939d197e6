import type { ByteSpan } from "../model/byte-span.ts";
import type { CqlType } from "../model/types/cql-type.ts";

/** Describes a result column or a bind marker. */
export interface ColumnSpec {
  readonly keyspace: string;
  readonly table: string;
  readonly name: string;
  readonly type: CqlType;
}

/** The span holds the rows as the native protocol lays them out, and is valid only while the result is delivered. */
export interface RowsResult extends ByteSpan {
  readonly kind: "rows";
  /** The same array at each execution of a statement, so that a frontend can keep its encoding. */
  readonly columns: readonly ColumnSpec[];
  readonly rowCount: number;
  readonly pagingState: Uint8Array | undefined;
}

export interface SchemaChange {
  readonly change: "CREATED" | "UPDATED" | "DROPPED";
  readonly target: "KEYSPACE" | "TABLE" | "TYPE";
  readonly keyspace: string;
  /** Absent for a keyspace. */
  readonly name?: string;
}

export type Result =
  | { readonly kind: "void" }
  | RowsResult
  | { readonly kind: "set-keyspace"; readonly keyspace: string }
  | ({ readonly kind: "schema-change" } & SchemaChange);

export const voidResult: Result = { kind: "void" };
