/** Cassandra's functions that hide a value, or a part of it. */
import { invalid } from "../../model/errors.ts";
import { fieldTypesOf, packList, packTuple, packVector } from "../../model/types/composites.ts";
import { type CqlType, types } from "../../model/types/cql-type.ts";
import { checkComputedSize, decodeInt, decodeText, encodeText, type Value } from "../../model/types/scalars.ts";
import { excerpt } from "../../model/types/text/excerpt.ts";
import { boundingTimeUuid } from "../../model/uuid.ts";
import { type FunctionFamily, firstArgumentType, type NativeFunction, nullableOverload } from "./overload.ts";

/** The types whose mask is all zero bytes, and how many. */
const zeroBytes = {
  blob: 0,
  boolean: 1,
  tinyint: 1,
  varint: 1,
  smallint: 2,
  duration: 3,
  int: 4,
  float: 4,
  inet: 4,
  decimal: 5,
  bigint: 8,
  counter: 8,
  double: 8,
  time: 8,
  timestamp: 8,
  uuid: 16,
} as const;

function defaultMaskOf(type: CqlType): Uint8Array {
  switch (type.kind) {
    case "text":
    case "ascii":
      return encodeText("****");
    case "date":
      return Uint8Array.of(0x80, 0, 0, 0);
    case "timeuuid":
      return boundingTimeUuid(0n, "min") as Uint8Array;
    case "list":
    case "set":
    case "map":
      return packList([]);
    case "tuple":
    case "udt":
      return packTuple(defaultMasksOf(fieldTypesOf(type)));
    case "vector":
      return packVector(type, new Array<Uint8Array>(type.dimensions).fill(defaultMaskOf(type.element)));
    default:
      return new Uint8Array(zeroBytes[type.kind]);
  }
}

/** Stops as soon as they are too large together, which vectors can make them. */
function defaultMasksOf(fields: readonly CqlType[]): Uint8Array[] {
  let bytes = 0;
  return fields.map((field) => {
    const mask = defaultMaskOf(field);
    bytes = checkComputedSize(bytes + mask.length);
    return mask;
  });
}

function replacing(maskOf: (type: CqlType) => Value): NativeFunction {
  return (site) => {
    const type = firstArgumentType(site, [1]);
    const mask = maskOf(type);
    return [nullableOverload(site.name, [type], type, () => mask)];
  };
}

/** The inner part lies behind the first so many characters and before the last so many. */
function padding(part: "inner" | "outer"): NativeFunction {
  return (site) => {
    const type = site.arguments[0]?.fixedType()?.kind === "ascii" ? types.ascii : types.text;
    const apply = ([value, first, last, pad]: readonly Value[]) => {
      const filler = pad ? soleCharacter(site.name, decodeText(pad)) : "*";
      if (!value) return null;
      const characters = [...decodeText(value)];
      const [start, end] = [countOf(first), characters.length - countOf(last)];
      const isMasked = (index: number) => (index >= start && index < end) === (part === "inner");
      return encodeText(characters.map((character, index) => (isMasked(index) ? filler : character)).join(""));
    };
    const parameters = [type, types.int, types.int];
    return [parameters, [...parameters, type]].map((each) => nullableOverload(site.name, each, type, apply));
  };
}

function countOf(value: Value | undefined): number {
  return value?.length ? decodeInt(value) : 0;
}

function soleCharacter(name: string, text: string): string {
  if (/^.$/su.test(text)) return text;
  throw invalid(`The padding of system.${name} must be a single character, not '${excerpt(text)}'`);
}

/** By Java's names. */
const hashAlgorithms = new Map<string, Bun.SupportedCryptoAlgorithms>([
  ["MD5", "md5"],
  ["SHA-1", "sha1"],
  ["SHA-224", "sha224"],
  ["SHA-256", "sha256"],
  ["SHA-384", "sha384"],
  ["SHA-512", "sha512"],
  ["SHA3-256", "sha3-256"],
  ["SHA3-512", "sha3-512"],
]);

function hash([value, algorithmName]: readonly Value[]): Value {
  const name = algorithmName ? decodeText(algorithmName) : "SHA-256";
  const algorithm = hashAlgorithms.get(name.toUpperCase());
  if (!algorithm)
    throw invalid(`Hash algorithm not found: ${excerpt(name)}; use ${[...hashAlgorithms.keys()].join(", ")}`);
  return value ? Bun.CryptoHasher.hash(algorithm, value) : null;
}

export const maskFunctions: FunctionFamily = {
  mask_null: replacing(() => null),
  mask_default: replacing(defaultMaskOf),
  mask_inner: padding("inner"),
  mask_outer: padding("outer"),

  mask_replace: (site) => {
    const type = firstArgumentType(site, [2]);
    return [nullableOverload(site.name, [type, type], type, ([, replacement = null]) => replacement)];
  },

  mask_hash: (site) => {
    const type = firstArgumentType(site, [1, 2]);
    return [[type], [type, types.text]].map((parameters) => nullableOverload(site.name, parameters, types.blob, hash));
  },
};
