/** The relations of WHERE and IF. */
import { isMultiCell } from "../../../src/model/types/cql-type.ts";
import type { Dice } from "./dice.ts";
import { type Column, names, type Table, valueFor } from "./schema.ts";
import { randomValue, typeText } from "./values.ts";

const comparisons = ["<", "<=", ">", ">="];

const valuesFor = (dice: Dice, columns: readonly Column[]) => columns.map((one) => valueFor(dice, one)).join(", ");

function membership(dice: Dice, column: Column): string {
  return `${column.name} IN (${dice.times(dice.chance(0.05) ? 0 : 1, 4, () => valueFor(dice, column)).join(", ")})`;
}

/** Fixes each column by `=`, or with the given probability by IN. */
export function equalities(dice: Dice, columns: readonly Column[], inProbability = 0): string[] {
  return columns.map((column) =>
    dice.chance(inProbability) ? membership(dice, column) : `${column.name} = ${valueFor(dice, column)}`,
  );
}

/** A lower bound, an upper bound, or both. */
function bounds(dice: Dice, bound: (operator: string) => string): string[] {
  return dice.some([">", "<"], 1, 2).map((operator) => bound(operator + dice.pick(["", "="])));
}

export function tokenRange(dice: Dice, { partitionKey }: Table): string[] {
  const token = () =>
    dice.chance(0.5) ? `token(${valuesFor(dice, partitionKey)})` : `${dice.between(-9, 9)}${"0".repeat(18)}`;
  const bound = (operator: string) => `token(${names(partitionKey)}) ${operator} ${token()}`;
  return dice.chance(0.1) ? [bound("=")] : bounds(dice, bound);
}

/** A prefix of the clustering key, and perhaps a range over what follows it. */
export function clusteringRange(dice: Dice, { clusteringKey }: Table, inProbability: number): string[] {
  const prefix = clusteringKey.slice(0, dice.between(0, clusteringKey.length));
  const rest = clusteringKey.slice(prefix.length);
  const [next] = rest;
  if (next === undefined || dice.chance(0.3)) return equalities(dice, prefix, inProbability);
  const slice = bounds(dice, (operator) => `${next.name} ${operator} ${valueFor(dice, next)}`);
  return [...equalities(dice, prefix, inProbability), ...slice];
}

/** Relations on tuples of clustering columns. */
export function tupleRange(dice: Dice, { clusteringKey }: Table): string[] {
  const somePrefix = () => clusteringKey.slice(0, dice.between(1, clusteringKey.length));
  const compare = (operator: string, columns = somePrefix()) =>
    `(${names(columns)}) ${operator} (${valuesFor(dice, columns)})`;
  const among = (columns = somePrefix()) =>
    `(${names(columns)}) IN (${dice.times(1, 4, () => `(${valuesFor(dice, columns)})`).join(", ")})`;
  return dice.choose([4, () => bounds(dice, compare)], [1, () => [compare("=")]], [1, () => [among()]]);
}

function containment(dice: Dice, { name, type }: Column): string[] {
  if (type.kind === "list" || type.kind === "set") return [`${name} CONTAINS ${randomValue(dice, type.element)}`];
  if (type.kind !== "map") return [];
  const [key, value] = [randomValue(dice, type.key), randomValue(dice, type.value)];
  const entry = type.frozen ? [] : [`${name}[${key}] = ${value}`];
  return [`${name} CONTAINS KEY ${key}`, `${name} CONTAINS ${value}`, ...entry];
}

function wholeValue(dice: Dice, column: Column): string[] {
  const compare = (operator: string) => `${column.name} ${operator} ${valueFor(dice, column)}`;
  return [compare("="), compare(dice.pick(comparisons)), membership(dice, column)];
}

/** Relations that need ALLOW FILTERING. */
export function filters(dice: Dice, columns: readonly Column[]): string[] {
  return dice.some(columns, 1, 2).flatMap((column) => {
    const candidates = [...containment(dice, column), ...(isMultiCell(column.type) ? [] : wholeValue(dice, column))];
    return dice.some(candidates, 1, 1);
  });
}

export function condition(dice: Dice, column: Column): string {
  const { name, type } = column;
  const candidates = [`${name} = null`, `${name} != null`, `${name} != ${valueFor(dice, column)}`];
  // In a condition, Cassandra compares a map's value as if it had the type of the keys.
  const testsEntries = type.kind === "map" && typeText(type.key) === typeText(type.value);
  const contents = containment(dice, column).filter((text) => testsEntries || !text.startsWith(`${name}[`));
  candidates.push(...wholeValue(dice, column), ...contents);
  const operator = dice.pick(["=", "!=", ...comparisons]);
  if (type.kind === "list") {
    candidates.push(`${name}[${dice.between(0, 2)}] ${operator} ${randomValue(dice, type.element)}`);
  } else if (type.kind === "udt") {
    const field = dice.pick(type.fields);
    candidates.push(`${name}.${field.name} ${operator} ${randomValue(dice, field.type)}`);
  }
  return dice.pick(candidates);
}
