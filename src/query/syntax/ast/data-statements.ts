/** The statements that read and write rows. */
import type { Expression, Relation } from "./expression.ts";
import type { QualifiedName } from "./names.ts";

/** The USING clause. The parser lets through only the parts that a statement's grammar has. */
export interface Using {
  readonly timestamp: Expression | undefined;
  readonly ttl: Expression | undefined;
  readonly timeout: Expression | undefined;
}

export interface Selector {
  readonly expression: Expression;
  readonly alias: string | undefined;
}

export interface Ordering {
  readonly column: string;
  readonly descending: boolean;
}

export interface SelectStatement {
  readonly kind: "select";
  readonly table: QualifiedName;
  /** `FROM MUTATION_FRAGMENTS(table)`. */
  readonly fragments: boolean;
  readonly json: boolean;
  readonly distinct: boolean;
  readonly selectors: readonly Selector[] | "*";
  readonly where: readonly Relation[];
  /** Columns, or function calls such as `floor(time, 1h)`. */
  readonly groupBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
  readonly perPartitionLimit: Expression | undefined;
  readonly limit: Expression | undefined;
  readonly allowFiltering: boolean;
  readonly bypassCache: boolean;
  readonly timeout: Expression | undefined;
}

/** The IF clause. */
export type Condition =
  { readonly kind: "exists" | "not-exists" } | { readonly kind: "relations"; readonly relations: readonly Relation[] };

interface Write {
  readonly table: QualifiedName;
  readonly using: Using;
  readonly condition: Condition | undefined;
}

export interface InsertStatement extends Write {
  readonly kind: "insert";
  /** The two lists may differ in length, and a column may repeat. */
  readonly columns: readonly string[];
  readonly values: readonly Expression[];
}

export interface InsertJsonStatement extends Write {
  readonly kind: "insert-json";
  /** A string literal or a marker. */
  readonly json: Expression;
  /** What becomes of the columns that the document leaves out. */
  readonly omitted: "null" | "unset";
}

/** One item of SET. No value refers to a column: the parser refuses `a = b + 1` and its like. */
export type Assignment = { readonly column: string; readonly value: Expression } & (
  | {
      /** `c = v`; `c = c + v` or `c += v`; `c = c - v` or `c -= v`; `c = v + c`. */
      readonly kind: "set" | "add" | "subtract" | "prepend";
    }
  | { readonly kind: "set-element"; readonly key: Expression }
  | { readonly kind: "set-field"; readonly field: string }
);

export interface UpdateStatement extends Write {
  readonly kind: "update";
  readonly assignments: readonly Assignment[];
  readonly where: readonly Relation[];
}

export type Deletion =
  | { readonly kind: "column"; readonly column: string }
  | { readonly kind: "element"; readonly column: string; readonly key: Expression }
  | { readonly kind: "field"; readonly column: string; readonly field: string };

export interface DeleteStatement extends Write {
  readonly kind: "delete";
  /** Empty when whole rows are deleted. */
  readonly deletions: readonly Deletion[];
  readonly where: readonly Relation[];
}

export type WriteStatement = InsertStatement | InsertJsonStatement | UpdateStatement | DeleteStatement;

/** Markers are numbered through the whole batch. */
export interface BatchStatement {
  readonly kind: "batch";
  readonly batchKind: "logged" | "unlogged" | "counter";
  readonly using: Using;
  readonly statements: readonly WriteStatement[];
}

export interface UseStatement {
  readonly kind: "use";
  readonly keyspace: string;
}
