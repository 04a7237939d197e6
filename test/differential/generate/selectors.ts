/** What a SELECT computes from a row, or from a group of rows. */
import { type CqlType, isCollection, isMultiCell } from "../../../src/model/types/cql-type.ts";
import type { Dice } from "./dice.ts";
import { numberNames, type ScalarName, scalarNames } from "./scalars.ts";
import { type Column, names, type Table } from "./schema.ts";
import { literal, randomValue } from "./values.ts";

const isNumber = (type: CqlType) => numberNames.includes(type.kind as ScalarName);
const isScalar = (type: CqlType) => scalarNames.includes(type.kind as ScalarName);

/** Cassandra takes a bigint or a float to a decimal by way of a double, which changes its digits. */
const pairsTakenThroughDouble = ["bigint,decimal", "decimal,float", "float,varint"];

export function selector(dice: Dice, table: Table): string {
  const column = dice.pick(table.columns);
  const { name, type } = column;
  const isCell = table.values.includes(column) && table.style !== "counters" && !isMultiCell(type);
  const derived = [...partsOf(dice, column), ...functionsOf(dice, column)];
  return dice.choose(
    [5, () => name],
    [1, () => `toJson(${name})`],
    [0.3, () => `token(${names(table.partitionKey)})`],
    [isCell && 2, () => `ttl(${name})`],
    [isCell && table.style === "timestamps" && 2, () => `writetime(${name})`],
    [isNumber(type) && 3, () => arithmetic(dice, column, table)],
    [derived.length > 0 && 4, () => dice.pick(derived)],
  );
}

function partsOf(dice: Dice, { name, type }: Column): string[] {
  if (type.kind === "udt") return type.fields.map((field) => `${name}.${field.name}`);
  if (type.kind !== "map" && type.kind !== "set") return [];
  const key = () => randomValue(dice, type.kind === "map" ? type.key : type.element);
  return [`${name}[${key()}]`, `${name}[${key()} .. ${key()}]`, `${name}[.. ${key()}]`, `${name}[${key()} ..]`];
}

function functionsOf(dice: Dice, { name, type }: Column): string[] {
  const calls = (...functions: string[]) => functions.map((called) => `${called}(${name})`);
  const found: string[] = [];
  if (isScalar(type) && type.kind !== "blob") found.push(...calls(`${type.kind}AsBlob`));
  if (isScalar(type) && type.kind !== "blob" && type.kind !== "duration") found.push(`CAST(${name} AS text)`);
  if (isNumber(type) || type.kind === "counter") found.push(`CAST(${name} AS ${dice.pick(numberNames)})`);
  if (isNumber(type)) found.push(...calls("abs", "round"));
  if (isCollection(type)) found.push(...calls("collection_count"));
  if (type.kind === "map") found.push(...calls("map_keys", "map_values"));
  if (type.kind === "list" || type.kind === "set") {
    found.push(...calls("collection_min", "collection_max"));
    if (isNumber(type.element)) found.push(...calls("collection_sum", "collection_avg"));
  }
  if (type.kind === "timeuuid") found.push(...calls("toDate", "toTimestamp", "toUnixTimestamp"));
  if (type.kind === "date") found.push(...calls("toTimestamp", "toUnixTimestamp"), `${name} + 1mo3d`);
  if (type.kind === "timestamp") {
    found.push(...calls("toDate", "toUnixTimestamp", "minTimeuuid", "maxTimeuuid"), `${name} - 1mo2h`);
  }
  return found;
}

function arithmetic(dice: Dice, { name, type }: Column, table: Table): string {
  const isExact = (other: CqlType) => !pairsTakenThroughDouble.includes([type.kind, other.kind].sort().join());
  const other = dice.pick(table.columns.filter((column) => isNumber(column.type) && isExact(column.type))).name;
  const operand = dice.pick([other, `(${type.kind}) ${literal(dice, type)}`]);
  return dice.chance(0.1) ? `-${name}` : `${name} ${dice.pick(["+", "-", "*", "/", "%"])} ${operand}`;
}

export function aggregate(dice: Dice, table: Table): string {
  const { name, type } = dice.pick(table.columns);
  return dice.choose(
    [2, () => "count(*)"],
    [1, () => `count(${name})`],
    [isScalar(type) && type.kind !== "duration" && 3, () => `${dice.pick(["min", "max"])}(${name})`],
    [(isNumber(type) || type.kind === "counter") && 4, () => `${dice.pick(["sum", "avg"])}(${name})`],
  );
}
