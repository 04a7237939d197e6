/** The functions of collections and vectors. */
import { invalid } from "../../model/errors.ts";
import { collectionSize, packList, unpackList, unpackMap } from "../../model/types/composites.ts";
import { type CqlType, isCollection, type MapType, types } from "../../model/types/cql-type.ts";
import { dataViewOf, encodeFloat, encodeInt } from "../../model/types/scalars.ts";
import { formatType } from "../../model/types/type-name.ts";
import { listOf, setOf } from "../../model/types/type-relations.ts";
import { type AggregateName, aggregateOf } from "./aggregates.ts";
import { type CallSite, type FunctionFamily, type NativeFunction, overload, soleArgumentType } from "./overload.ts";

function wrongType({ name }: CallSite, wanted: string, type: CqlType): Error {
  return invalid(`Function system.${name} requires ${wanted}, but found an argument of type ${formatType(type)}`);
}

function mapPart(side: 0 | 1, resultOf: (map: MapType) => CqlType): NativeFunction {
  return (site) => {
    const type = soleArgumentType(site);
    if (type.kind !== "map") throw wrongType(site, "a map", type);
    return [overload(site.name, [type], resultOf(type), (map) => packList(unpackMap(map).map((entry) => entry[side])))];
  };
}

function overElements(name: AggregateName): NativeFunction {
  return (site) => {
    const type = soleArgumentType(site);
    if (type.kind !== "list" && type.kind !== "set") throw wrongType(site, "a set or a list", type);
    const aggregate = aggregateOf(name, type.element);
    const compute = (collection: Uint8Array) => {
      const accumulator = aggregate.start();
      for (const element of unpackList(collection)) accumulator.add(element);
      return accumulator.finish();
    };
    return [overload(site.name, [type], aggregate.returnType, compute)];
  };
}

/** The sum, over the dimensions of two vectors of floats, of a term of their elements. */
type SumOf = (term: (left: number, right: number) => number) => number;

/** Scores are scaled so that more alike is greater, and from 0 to 1 for vectors of unit length. */
function similarity(score: (sumOf: SumOf) => number): NativeFunction {
  return (site) => {
    const type = site.arguments.map((argument) => argument.fixedType()).find((fixed) => fixed !== undefined);
    if (!type)
      throw invalid(`Cannot infer the vector type of system.${site.name}: use a hint such as '(vector<float, 3>) ?'`);
    if (type.kind !== "vector" || type.element.kind !== "float") throw wrongType(site, "a float vector", type);
    const compute = (left: Uint8Array, right: Uint8Array) => {
      const [lefts, rights] = [dataViewOf(left), dataViewOf(right)];
      const sumOf: SumOf = (term) => {
        let sum = 0;
        for (let at = 0; at < left.length; at += 4) sum += term(lefts.getFloat32(at), rights.getFloat32(at));
        return sum;
      };
      return encodeFloat(score(sumOf));
    };
    return [overload(site.name, [type, type], types.float, compute)];
  };
}

const product = (left: number, right: number) => left * right;

function cosine(sumOf: SumOf): number {
  const lengths = Math.sqrt(sumOf((left) => left * left) * sumOf((_left, right) => right * right));
  if (lengths === 0) throw invalid("Function system.similarity_cosine doesn't support all-zero vectors");
  return sumOf(product) / lengths;
}

export const collectionFunctions: FunctionFamily = {
  map_keys: mapPart(0, (map) => setOf(map.key)),
  map_values: mapPart(1, (map) => listOf(map.value)),
  collection_count: (site) => {
    const type = soleArgumentType(site);
    if (!isCollection(type)) throw wrongType(site, "a collection", type);
    return [overload(site.name, [type], types.int, (collection) => encodeInt(collectionSize(collection)))];
  },
  collection_min: overElements("min"),
  collection_max: overElements("max"),
  collection_sum: overElements("sum"),
  collection_avg: overElements("avg"),
  similarity_cosine: similarity((sumOf) => (1 + cosine(sumOf)) / 2),
  similarity_dot_product: similarity((sumOf) => (1 + sumOf(product)) / 2),
  similarity_euclidean: similarity((sumOf) => 1 / (1 + sumOf((left, right) => (left - right) ** 2))),
};
