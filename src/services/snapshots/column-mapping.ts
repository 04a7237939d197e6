/** Decides whether files written for one table can be read as another's, and how their column ids must change. */

import { invalid } from "../../model/errors.ts";
import { type ColumnChange, isAddedAgain, purgesOf } from "../../model/schema/dropped-cells.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import { type CqlType, isMultiCell, isNative } from "../../model/types/cql-type.ts";
import { formatType } from "../../model/types/type-name.ts";
import { innerTypesOf, isAssignable } from "../../model/types/type-relations.ts";

/** With no changes, the files can be shared as they are. */
export function mapColumns(source: Table, target: Table): ColumnChange[] {
  checkKey("partition key", source.partitionKey, target.partitionKey);
  checkKey("clustering key", source.clusteringKey, target.clusteringKey);
  if (source.definition.compactStorage !== target.definition.compactStorage) {
    throw invalid("Only one of the snapshot and the table has COMPACT STORAGE");
  }
  const purges = new Map(purgesOf(source.definition).map((purge) => [purge.storedId, purge]));
  const kept = [...source.staticColumns, ...source.regularColumns].map((column) => ({
    ...purges.get(column.id),
    storedId: column.id,
    id: idIn(target, column),
  }));
  const dropped = source.definition.droppedColumns
    .filter((column) => !isAddedAgain(source.definition, column))
    .map(({ id }) => ({ storedId: id, id: 0 }));
  const goneFromTarget = new Set(purgesOf(target.definition).flatMap(({ storedId, id }) => (id === 0 ? storedId : [])));
  const needsRewrite = ({ storedId, id, upToTimestamp }: ColumnChange) =>
    id === 0 ? !goneFromTarget.has(storedId) : id !== storedId || upToTimestamp !== undefined;
  return [...kept, ...dropped].filter(needsRewrite);
}

function checkKey(noun: string, source: readonly Column[], target: readonly Column[]): void {
  const fits = (column: Column, index: number) => {
    const { type, descending } = target[index] as Column;
    return descending === column.descending && isStoredAlike(column.type, type);
  };
  if (source.length === target.length && source.every(fits) && keepPlaces(source, target)) return;
  const show = (key: readonly Column[]) =>
    key.map(({ name, type, descending }) => `${name} ${formatType(type)}${descending ? " DESC" : ""}`).join(", ");
  throw invalid(`The snapshot's ${noun} is (${show(source)}), but the table's is (${show(target)})`);
}

function idIn(target: Table, { name, type, kind }: Column): number {
  const column = target.column(name);
  if (!column) {
    if (target.definition.droppedColumns.some((dropped) => dropped.name === name)) return 0;
    throw invalid(`The snapshot has a column ${name} ${formatType(type)}, which the table lacks: add it first`);
  }
  const widens = isNative(type) && type.kind !== "counter" && column.type.kind !== "counter";
  const fits = isStoredAlike(type, column.type) || (widens && isAssignable(type, column.type));
  if (fits && column.kind === kind) return column.id;
  throw invalid(
    `The column ${name} is ${kind} ${formatType(type)} in the snapshot, but ${column.kind} ${formatType(column.type)} in the table`,
  );
}

/** The same bytes in the same order. A user type may have another name, and may have gained fields. */
function isStoredAlike(source: CqlType, target: CqlType): boolean {
  if (source.kind === "ascii" && target.kind === "text") return true;
  if (source.kind !== target.kind || isMultiCell(source) !== isMultiCell(target)) return false;
  if (source.kind === "vector" && target.kind === "vector" && source.dimensions !== target.dimensions) return false;
  if (source.kind === "udt" && target.kind === "udt" && !keepPlaces(source.fields, target.fields)) return false;
  const targets = innerTypesOf(target);
  return innerTypesOf(source).every((inner, index) => {
    const other = targets[index];
    return other !== undefined && isStoredAlike(inner, other);
  });
}

/** Key columns and fields are stored by place. They may have been renamed, but a name that has moved is a mistake. */
function keepPlaces(source: readonly { name: string }[], target: readonly { name: string }[]): boolean {
  return source.every(({ name }, place) => [-1, place].includes(target.findIndex((other) => other.name === name)));
}
