/** Turns a type as a statement writes it into a `CqlType`, refusing what cannot be stored. */
import { invalid } from "../../model/errors.ts";
import {
  type CollectionType,
  type CqlType,
  isMultiCell,
  type NativeTypeName,
  types,
} from "../../model/types/cql-type.ts";
import { formatQualifiedType } from "../../model/types/type-name.ts";
import { containsDuration, freeze, listOf, mapOf, setOf, tupleOf } from "../../model/types/type-relations.ts";
import type { QualifiedName, TypeSyntax } from "../syntax/ast/names.ts";
import type { Scope } from "./scope.ts";

const maxVectorDimensions = 16_000;

/** Where user types are looked up; a `Scope` is one. */
type UserTypes = Pick<Scope, "userType">;

/** User types must come from `keyspace`, that of the statement's table or type. */
export function resolveType(syntax: TypeSyntax, userTypes: UserTypes, keyspace: string): CqlType {
  return new TypeResolver(userTypes, keyspace).resolve(syntax, false);
}

class TypeResolver {
  readonly #userTypes: UserTypes;
  readonly #keyspace: string;

  constructor(userTypes: UserTypes, keyspace: string) {
    this.#userTypes = userTypes;
    this.#keyspace = keyspace;
  }

  /** Everything inside a frozen type, a tuple or a vector is frozen too. */
  resolve(syntax: TypeSyntax, frozen: boolean): CqlType {
    switch (syntax.kind) {
      case "native":
        return types[syntax.name];
      case "custom":
        return resolveClassName(syntax.className);
      case "frozen":
        if (syntax.inner.kind !== "native" && syntax.inner.kind !== "custom") return this.resolve(syntax.inner, true);
        throw invalid("frozen<> is only allowed on collections, tuples, and user-defined types");
      case "list":
        return checkCollection(listOf(this.resolve(syntax.element, frozen), frozen));
      case "set":
        return checkCollection(setOf(this.resolve(syntax.element, frozen), frozen));
      case "map":
        return checkCollection(mapOf(this.resolve(syntax.key, frozen), this.resolve(syntax.value, frozen), frozen));
      case "tuple":
        return tupleOf(syntax.elements.map((element) => this.#resolveMember(element, "tuples")));
      case "vector": {
        const element = this.#resolveMember(syntax.element, "vectors");
        return { kind: "vector", element, dimensions: checkDimensions(syntax.dimensions) };
      }
      case "user":
        return this.#resolveUserType(syntax.name, frozen);
    }
  }

  #resolveMember(syntax: TypeSyntax, container: string): CqlType {
    const type = this.resolve(syntax, true);
    if (type.kind === "counter") throw invalid(`Counters are not allowed inside ${container}`);
    return type;
  }

  #resolveUserType({ keyspace = this.#keyspace, name }: QualifiedName, frozen: boolean): CqlType {
    if (keyspace !== this.#keyspace) {
      throw invalid(
        `Statement on keyspace ${this.#keyspace} cannot refer to a user type in keyspace ${keyspace}; ` +
          "user types can only be used in the keyspace they are defined in",
      );
    }
    const type = this.#userTypes.userType(keyspace, name);
    return frozen ? freeze(type) : { ...type, frozen: false };
  }
}

function checkCollection(type: CollectionType): CqlType {
  const refuse = (reason: string) => invalid(`${reason}: ${formatQualifiedType(type)}`);
  for (const inner of type.kind === "map" ? [type.key, type.value] : [type.element]) {
    if (inner.kind === "counter") throw refuse("Counters are not allowed inside collections");
    if (isMultiCell(inner)) throw refuse("Non-frozen user types or collections are not allowed inside collections");
  }
  if (type.kind === "set" && containsDuration(type.element)) throw refuse("Durations are not allowed inside sets");
  if (type.kind === "map" && containsDuration(type.key)) throw refuse("Durations are not allowed as map keys");
  return type;
}

function checkDimensions(dimensions: number): number {
  if (dimensions >= 1 && dimensions <= maxVectorDimensions) return dimensions;
  throw invalid(`Vectors must have from 1 to ${maxVectorDimensions} dimensions, not ${dimensions}`);
}

const classNames: Readonly<Record<NativeTypeName, string>> = {
  ascii: "AsciiType",
  bigint: "LongType",
  blob: "BytesType",
  boolean: "BooleanType",
  counter: "CounterColumnType",
  date: "SimpleDateType",
  decimal: "DecimalType",
  double: "DoubleType",
  duration: "DurationType",
  float: "FloatType",
  inet: "InetAddressType",
  int: "Int32Type",
  smallint: "ShortType",
  text: "UTF8Type",
  time: "TimeType",
  timestamp: "TimestampType",
  timeuuid: "TimeUUIDType",
  tinyint: "ByteType",
  uuid: "UUIDType",
  varint: "IntegerType",
};

function resolveClassName(className: string): CqlType {
  const shortName = className.replace(/^org\.apache\.cassandra\.db\.marshal\./, "");
  const type = Object.values(types).find(({ kind }) => classNames[kind] === shortName);
  if (!type) throw invalid(`Custom type '${className}' is not supported`);
  return type;
}
