/** The statements that change the schema. Only their grammar is checked. */
import type { Ordering } from "./data-statements.ts";
import type { Expression, Literal, Marker } from "./expression.ts";
import type { QualifiedName, TypeSyntax } from "./names.ts";

/** A bare word arrives as a string literal. A map holds the text of its constants. */
export type PropertyValue = Literal | { readonly kind: "map"; readonly entries: ReadonlyMap<string, string> };

/** The `name = value` pairs after WITH. The parser refuses a name that repeats. */
export type Properties = ReadonlyMap<string, PropertyValue>;

export interface CreateKeyspaceStatement {
  readonly kind: "create-keyspace";
  readonly keyspace: string;
  readonly ifNotExists: boolean;
  readonly properties: Properties;
}

export interface AlterKeyspaceStatement {
  readonly kind: "alter-keyspace";
  readonly keyspace: string;
  readonly ifExists: boolean;
  readonly properties: Properties;
}

export interface DropKeyspaceStatement {
  readonly kind: "drop-keyspace";
  readonly keyspace: string;
  readonly ifExists: boolean;
}

export interface FieldDeclaration {
  readonly name: string;
  readonly type: TypeSyntax;
}

export interface ColumnDeclaration extends FieldDeclaration {
  readonly isStatic: boolean;
}

export interface PrimaryKeyDeclaration {
  readonly partitionKey: readonly string[];
  readonly clusteringKey: readonly string[];
}

export interface CreateTableStatement {
  readonly kind: "create-table";
  readonly table: QualifiedName;
  readonly ifNotExists: boolean;
  readonly columns: readonly ColumnDeclaration[];
  /** Every PRIMARY KEY written, after a column or by itself. A valid table has exactly one. */
  readonly primaryKeys: readonly PrimaryKeyDeclaration[];
  readonly clusteringOrder: readonly Ordering[];
  readonly compactStorage: boolean;
  readonly properties: Properties;
}

export interface Renaming {
  readonly from: string;
  readonly to: string;
}

export type TableChange =
  | { readonly kind: "add"; readonly columns: readonly ColumnDeclaration[]; readonly ifNotExists: boolean }
  | {
      readonly kind: "drop";
      readonly columns: readonly string[];
      readonly ifExists: boolean;
      /** Of `USING TIMESTAMP`, in microseconds. */
      readonly timestamp: Literal | Marker | undefined;
    }
  | { readonly kind: "rename"; readonly renamings: readonly Renaming[]; readonly ifExists: boolean }
  | { readonly kind: "alter"; readonly column: string; readonly type: TypeSyntax }
  | { readonly kind: "options"; readonly properties: Properties }
  | { readonly kind: "drop-compact-storage" };

export interface AlterTableStatement {
  readonly kind: "alter-table";
  readonly table: QualifiedName;
  readonly ifExists: boolean;
  readonly change: TableChange;
}

export interface DropTableStatement {
  readonly kind: "drop-table";
  readonly table: QualifiedName;
  readonly ifExists: boolean;
}

export interface TruncateStatement {
  readonly kind: "truncate";
  readonly table: QualifiedName;
  readonly timeout: Expression | undefined;
}

export interface CreateTypeStatement {
  readonly kind: "create-type";
  readonly type: QualifiedName;
  readonly ifNotExists: boolean;
  readonly fields: readonly FieldDeclaration[];
}

export type TypeChange =
  | { readonly kind: "add"; readonly field: FieldDeclaration; readonly ifNotExists: boolean }
  | { readonly kind: "rename"; readonly renamings: readonly Renaming[]; readonly ifExists: boolean }
  | { readonly kind: "alter"; readonly field: FieldDeclaration };

export interface AlterTypeStatement {
  readonly kind: "alter-type";
  readonly type: QualifiedName;
  readonly ifExists: boolean;
  readonly change: TypeChange;
}

export interface DropTypeStatement {
  readonly kind: "drop-type";
  readonly type: QualifiedName;
  readonly ifExists: boolean;
}

export type SchemaStatement =
  | CreateKeyspaceStatement
  | AlterKeyspaceStatement
  | DropKeyspaceStatement
  | CreateTableStatement
  | AlterTableStatement
  | DropTableStatement
  | TruncateStatement
  | CreateTypeStatement
  | AlterTypeStatement
  | DropTypeStatement;
