/** How much of the clustering key a write has to name, given the columns that it changes and tests. */
import { invalid } from "../../model/errors.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import type { WriteWhere } from "../restrictions/where.ts";

interface Target {
  readonly verb: "insert" | "update" | "delete";
  readonly table: Table;
  readonly where: WriteWhere;
  /** Those that it assigns or deletes. */
  readonly columns: readonly Column[];
  readonly condition: { readonly readsRow: boolean } | undefined;
}

/** A compact table with a clustering key: it has one value a row, and a row's key may stop short. */
export function isDense(table: Table): boolean {
  return table.definition.compactStorage && table.clusteringKey.length > 0;
}

export function missingKeyPart(column: Column): Error {
  return invalid(`Missing mandatory PRIMARY KEY part ${column.name}`);
}

/** Says whether the write is to rows, or to static cells alone. */
export function checkTarget(target: Target): "rows" | "static" {
  const { verb, where, columns, condition } = target;
  if (condition) checkConditionalKeys(target, condition.readsRow);
  const changesOnlyStatic = columns.length > 0 && columns.every(({ kind }) => kind === "static");
  if (changesOnlyStatic && !condition?.readsRow) {
    if (where.clustering.restrictions.length === 0) return "static";
    if (verb !== "insert") {
      const statement = `the ${verb.toUpperCase()} statement`;
      throw invalid(`Invalid restrictions on clustering columns since ${statement} modifies only static columns`);
    }
  }
  if (verb !== "delete" || columns.length > 0 || condition?.readsRow) checkNamesRows(target);
  return verb !== "insert" && changesOnlyStatic ? "static" : "rows";
}

function checkConditionalKeys({ verb, where }: Target, readsRow: boolean): void {
  const unsupported = `is not supported with conditional ${verb === "delete" ? "deletions" : "updates"}`;
  if (where.partitions.hasIn) throw invalid(`IN on the partition key ${unsupported}`);
  if (readsRow && where.clustering.prefixes.hasIn) throw invalid(`IN on the clustering key columns ${unsupported}`);
}

function checkNamesRows({ verb, table, where: { clustering }, columns }: Target): void {
  const namedCount = clustering.prefixes.columns.length;
  const missing = table.clusteringKey[namedCount];
  if (missing === undefined) return;
  const isRange = clustering.bounds.length > 0;
  if (isDense(table) && namedCount > 0 && !isRange && verb !== "delete") return;
  if (verb !== "delete") {
    if (!isRange) throw missingKeyPart(missing);
    throw invalid("Slice restrictions are not supported on the clustering columns in UPDATE statements");
  }
  const column = columns.find(({ kind }) => kind === "regular");
  if (column === undefined) {
    throw invalid(
      `A DELETE with a condition on a row needs the whole PRIMARY KEY, but ${missing.name} has no = relation`,
    );
  }
  const need = `Primary key column '${missing.name}' must be specified in order to modify column '${column.name}'`;
  throw invalid(`Range deletions are not supported for specific columns. ${need}`);
}
