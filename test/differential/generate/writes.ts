/** INSERT, UPDATE, DELETE and BATCH statements. */
import { quoteString } from "../../../src/model/identifier.ts";
import { assignment, deletion, newValue } from "./assignments.ts";
import type { Dice } from "./dice.ts";
import { clusteringRange, condition, equalities, tupleRange } from "./restrictions.ts";
import { type Column, names, type Table, valueFor } from "./schema.ts";
import { json, jsonObject } from "./values.ts";

export interface Writing {
  readonly dice: Dice;
  readonly table: Table;
  /** The timestamp that the statement gets if it names none. */
  readonly timestamp: number;
  readonly conditional: boolean;
  readonly oneRow?: boolean;
  /** The values of the partition key, if they are settled. */
  readonly partition?: readonly string[];
}

export function write(writing: Writing): string {
  return writing.dice.chance(0.12) ? batch(writing) : singleWrite(writing);
}

function singleWrite(writing: Writing): string {
  const inserts = writing.table.style !== "counters";
  // In a conditional batch, Cassandra alone lets a write survive a deletion beside it.
  const deletes = inserts && writing.partition === undefined;
  return writing.dice.choose(
    [inserts && 9, () => insert(writing)],
    [inserts && !writing.conditional && !writing.partition && 1, () => insertJson(writing)],
    [9, () => update(writing)],
    // Neither peer defines what an increment does to a counter that was deleted.
    [deletes && 2, () => deleteCells(writing)],
    [deletes && 2, () => deleteRows(writing)],
  );
}

function batch(writing: Writing): string {
  const { dice, table, conditional } = writing;
  // A conditional batch must stay in one partition.
  const partition = conditional ? table.partitionKey.map((column) => valueFor(dice, column)) : undefined;
  const statements = dice.times(1, 4, (index) =>
    singleWrite({ ...writing, partition, conditional: conditional && (index === 0 || dice.chance(0.3)) }),
  );
  const kind = table.style === "counters" ? "COUNTER " : dice.pick(["", "UNLOGGED "]);
  return `BEGIN ${kind}BATCH ${statements.join("; ")} APPLY BATCH`;
}

/** The columns to write, and the key that they need: static columns alone need no clustering key. */
function target({ dice, table }: Writing, least: number, most: number): { key: Column[]; values: Column[] } {
  const values = dice.some(table.values, least, most);
  const isStatic = values.length > 0 && values.every((column) => table.statics.includes(column));
  return { key: isStatic ? table.partitionKey : table.primaryKey, values };
}

function insert(writing: Writing): string {
  const { dice, table, conditional } = writing;
  const { key, values } = target(writing, 0, 6);
  const terms = [
    ...key.map((column, index) => writing.partition?.[index] ?? valueFor(dice, column)),
    ...values.map((column) => newValue(dice, column)),
  ];
  const clauses = (conditional ? " IF NOT EXISTS" : "") + using(writing, true);
  return `INSERT INTO ${table.name} (${names([...key, ...values])}) VALUES (${terms.join(", ")})${clauses}`;
}

function insertJson(writing: Writing): string {
  const { dice, table } = writing;
  const columns = [...table.primaryKey, ...dice.some(table.values, 0, 4)];
  const document = quoteString(jsonObject(columns.map(({ name, type }) => [name, json(dice, type)])));
  const omitted = dice.pick(["", " DEFAULT NULL", " DEFAULT UNSET"]);
  return `INSERT INTO ${table.name} JSON «text¦${document}»${omitted}${using(writing, true)}`;
}

function update(writing: Writing): string {
  const { dice, table } = writing;
  const { key, values } = target(writing, 1, 3);
  const assignments = values.map((column) => assignment(dice, column)).join(", ");
  // Cassandra adds once for each time that IN lists a key, and Messina once for each key.
  const adds = table.style === "counters" || values.some(({ type }) => type.kind === "list" && !type.frozen);
  return `UPDATE ${table.name}${using(writing, true)} SET ${assignments}${whereKey({ ...writing, oneRow: adds }, key)}`;
}

function deleteCells(writing: Writing): string {
  const { dice, table } = writing;
  const { key, values } = target(writing, 1, 2);
  const deletions = values.map((column) => deletion(dice, column)).join(", ");
  return `DELETE ${deletions} FROM ${table.name}${using(writing, false)}${whereKey(writing, key)}`;
}

function deleteRows(writing: Writing): string {
  const { dice, table, conditional } = writing;
  const start = `DELETE FROM ${table.name}${using(writing, false)}`;
  if (conditional || table.clusteringKey.length === 0) return start + whereKey(writing, table.primaryKey);
  const rows = dice.chance(0.25) ? tupleRange(dice, table) : clusteringRange(dice, table, 0.1);
  return `${start} WHERE ${[...keyRelations(writing, table.partitionKey), ...rows].join(" AND ")}`;
}

function keyRelations({ dice, conditional, oneRow, partition = [] }: Writing, key: readonly Column[]): string[] {
  const settled = partition.map((value, index) => `${key[index]?.name} = ${value}`);
  const inProbability = conditional || oneRow || settled.length > 0 ? 0 : 0.15;
  return [...settled, ...equalities(dice, key.slice(settled.length), inProbability)];
}

function whereKey(writing: Writing, key: readonly Column[]): string {
  const { dice, table, conditional } = writing;
  const where = ` WHERE ${keyRelations(writing, key).join(" AND ")}`;
  if (!conditional) return where;
  const tested = dice.some(key.length === table.primaryKey.length ? table.values : table.statics, 1, 2);
  return `${where} IF ${dice.chance(0.25) ? "EXISTS" : tested.map((column) => condition(dice, column)).join(" AND ")}`;
}

/** Chosen timestamps lie close to those of other statements, so that writes arrive out of order, and tie. */
function using({ dice, table, timestamp }: Writing, takesTtl: boolean): string {
  const parts = [
    dice.maybe(takesTtl && table.style !== "counters" ? 0.2 : 0, () => `TTL «int¦${dice.pick([0, 5, 40, 3000])}»`),
    dice.maybe(table.style === "timestamps" ? 0.2 : 0, () => `TIMESTAMP «bigint¦${timestamp + dice.between(-30, 10)}»`),
  ].filter((part) => part !== "");
  return parts.length > 0 ? ` USING ${parts.join(" AND ")}` : "";
}
