/** The grammar of types. */
import { type NativeTypeName, nativeTypeNames } from "../../../model/types/cql-type.ts";
import type { QualifiedName, TypeSyntax } from "../ast/names.ts";
import type { Tokens } from "../tokens.ts";

const nativeTypesByWord: ReadonlyMap<string, NativeTypeName> = new Map([
  ...nativeTypeNames.map((name) => [name, name] as const),
  ["varchar", "text"],
]);

const wordsKeptForFutureTypes = ["bitstring", "byte", "complex", "enum", "interval", "macaddr"];

export function atNativeType(tokens: Tokens): boolean {
  return nativeTypesByWord.has(tokens.keyword);
}

export function parseType(tokens: Tokens): TypeSyntax {
  if (tokens.kind === "string") return { kind: "custom", className: tokens.take() };
  const next = tokens.nextKeyword();
  if (next === "<") return parseParameterizedType(tokens);
  const name = nativeTypesByWord.get(tokens.keyword);
  if (name === undefined || next === ".") return { kind: "user", name: tokens.qualifiedName("a type") };
  tokens.advance();
  return { kind: "native", name };
}

/** The name in CREATE TYPE, which without quotes must not be that of a built-in type. */
export function parseNewTypeName(tokens: Tokens): QualifiedName {
  const keyspace = tokens.nextKeyword() === "." ? tokens.keyspaceName() : undefined;
  if (keyspace !== undefined) tokens.expect(".");
  if (atNativeType(tokens) || wordsKeptForFutureTypes.includes(tokens.keyword)) {
    throw tokens.error(`the name ${tokens.text} is reserved, and cannot be given to a user type`);
  }
  return { keyspace, name: tokens.name("a type name") };
}

function parseParameterizedType(tokens: Tokens): TypeSyntax {
  const kind = tokens.keyword;
  if (!isParameterized(kind)) throw tokens.unexpected("list, set, map, tuple, vector or frozen before '<'");
  tokens.advance();
  tokens.expect("<");
  tokens.nesting.enter();
  const type = parseParameters(tokens, kind);
  tokens.nesting.leave();
  tokens.expect(">");
  return type;
}

const parameterizedKinds = ["list", "set", "map", "tuple", "vector", "frozen"] as const;
type ParameterizedKind = (typeof parameterizedKinds)[number];

function isParameterized(word: string): word is ParameterizedKind {
  return parameterizedKinds.some((kind) => kind === word);
}

function parseParameters(tokens: Tokens, kind: ParameterizedKind): TypeSyntax {
  if (kind === "tuple") return { kind, elements: tokens.separated(",", parseType) };
  const first = parseType(tokens);
  if (kind === "frozen") return { kind, inner: first };
  if (kind === "list" || kind === "set") return { kind, element: first };
  tokens.expect(",");
  if (kind === "map") return { kind, key: first, value: parseType(tokens) };
  const sign = tokens.accept("-") ? -1 : 1;
  if (tokens.kind !== "integer") throw tokens.unexpected("the number of dimensions");
  return { kind, element: first, dimensions: sign * Number(tokens.take()) };
}
