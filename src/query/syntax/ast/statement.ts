/** What the parser returns. */
import type { BatchStatement, SelectStatement, UseStatement, WriteStatement } from "./data-statements.ts";
import type { QualifiedName } from "./names.ts";
import type { SchemaStatement } from "./schema-statements.ts";

export type DescribeTarget =
  | { readonly kind: "cluster" }
  /** `DESCRIBE [FULL] SCHEMA`; the full one includes the system keyspaces. */
  | { readonly kind: "schema"; readonly full: boolean }
  | { readonly kind: "listing"; readonly of: "keyspaces" | "tables" | "types" | "functions" | "aggregates" }
  /** `DESCRIBE [ONLY] KEYSPACE [name]`; ONLY leaves out what the keyspace holds. */
  | { readonly kind: "keyspace"; readonly keyspace: string | undefined; readonly only: boolean }
  | {
      readonly kind: "element";
      readonly of: "table" | "type" | "index" | "view" | "function" | "aggregate";
      readonly name: QualifiedName;
    }
  /** `DESCRIBE name`: a keyspace, or else whatever bears the name. */
  | { readonly kind: "any"; readonly name: QualifiedName };

export interface DescribeStatement {
  readonly kind: "describe";
  readonly target: DescribeTarget;
  readonly withInternals: boolean;
}

export type StatementSyntax =
  SelectStatement | WriteStatement | BatchStatement | UseStatement | SchemaStatement | DescribeStatement;

export interface ParsedStatement {
  readonly statement: StatementSyntax;
  /** By index; undefined for a `?`. */
  readonly markerNames: readonly (string | undefined)[];
}
