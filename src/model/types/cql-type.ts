/** CQL types as plain data, so that they travel in the metadata log as they are. `varchar` is spelled `text`. */

export const nativeTypeNames = [
  "ascii",
  "bigint",
  "blob",
  "boolean",
  "counter",
  "date",
  "decimal",
  "double",
  "duration",
  "float",
  "inet",
  "int",
  "smallint",
  "text",
  "time",
  "timestamp",
  "timeuuid",
  "tinyint",
  "uuid",
  "varint",
] as const;

export type NativeTypeName = (typeof nativeTypeNames)[number];

export interface NativeType {
  readonly kind: NativeTypeName;
}

export interface ListType {
  readonly kind: "list";
  readonly element: CqlType;
  readonly frozen: boolean;
}

export interface SetType {
  readonly kind: "set";
  readonly element: CqlType;
  readonly frozen: boolean;
}

export interface MapType {
  readonly kind: "map";
  readonly key: CqlType;
  readonly value: CqlType;
  readonly frozen: boolean;
}

export interface TupleType {
  readonly kind: "tuple";
  readonly elements: readonly CqlType[];
}

export interface VectorType {
  readonly kind: "vector";
  readonly element: CqlType;
  readonly dimensions: number;
}

/** Holds its fields by value: altering a type rewrites every type and table that uses it, in one change. */
export interface UserType {
  readonly kind: "udt";
  readonly keyspace: string;
  readonly name: string;
  readonly fields: readonly { readonly name: string; readonly type: CqlType }[];
  readonly frozen: boolean;
}

export type CollectionType = ListType | SetType | MapType;
export type CqlType = NativeType | CollectionType | TupleType | VectorType | UserType;

export const types = Object.fromEntries(nativeTypeNames.map((kind) => [kind, { kind }])) as {
  readonly [Name in NativeTypeName]: NativeType;
};

export function isNative(type: CqlType): type is NativeType {
  return type.kind in types;
}

export function isCollection(type: CqlType): type is CollectionType {
  return type.kind === "list" || type.kind === "set" || type.kind === "map";
}

/** Whether each element or field is stored as a cell of its own. */
export function isMultiCell(type: CqlType): boolean {
  return (isCollection(type) || type.kind === "udt") && !type.frozen;
}

/** The width of a value inside a vector, or undefined where each value is preceded by its length as a vint. */
export function vectorElementBytes(type: CqlType): number | undefined {
  if (type.kind !== "vector") return fixedVectorWidths[type.kind];
  const width = vectorElementBytes(type.element);
  return width === undefined ? undefined : width * type.dimensions;
}

// Cassandra's choice, which drivers follow: tinyint, smallint, date and time count as variable.
const fixedVectorWidths: Partial<Record<CqlType["kind"], number>> = {
  boolean: 1,
  int: 4,
  float: 4,
  bigint: 8,
  double: 8,
  timestamp: 8,
  uuid: 16,
  timeuuid: 16,
};
