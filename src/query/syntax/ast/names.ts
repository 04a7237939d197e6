/**
 * Names and types as a statement writes them. Every name in the tree is final: unquoted ones are already in lower
 * case, and quoted ones have lost their quotes.
 */
import type { NativeTypeName } from "../../../model/types/cql-type.ts";

/** A table, type or function, with its keyspace if the statement gives one. */
export interface QualifiedName {
  readonly keyspace: string | undefined;
  readonly name: string;
}

/** Only the grammar is checked: `frozen<int>` and `list<counter>` are refused when the type is resolved. */
export type TypeSyntax =
  /** `varchar` arrives as `text`. */
  | { readonly kind: "native"; readonly name: NativeTypeName }
  | { readonly kind: "list" | "set"; readonly element: TypeSyntax }
  | { readonly kind: "map"; readonly key: TypeSyntax; readonly value: TypeSyntax }
  | { readonly kind: "tuple"; readonly elements: readonly TypeSyntax[] }
  | { readonly kind: "vector"; readonly element: TypeSyntax; readonly dimensions: number }
  | { readonly kind: "frozen"; readonly inner: TypeSyntax }
  | { readonly kind: "user"; readonly name: QualifiedName }
  /** A Java class name in a string, such as `'org.apache.cassandra.db.marshal.Int32Type'`. */
  | { readonly kind: "custom"; readonly className: string };
