/** SELECT statements. */
import type { Dice } from "./dice.ts";
import { clusteringRange, equalities, filters, tokenRange, tupleRange } from "./restrictions.ts";
import { names, type Table } from "./schema.ts";
import { aggregate, selector } from "./selectors.ts";

export function select(dice: Dice, table: Table): string {
  return dice.choose(
    [10, () => selectRows(dice, table)],
    [3, () => selectGroups(dice, table)],
    [1, () => selectDistinct(dice, table)],
  );
}

function selectRows(dice: Dice, table: Table): string {
  const rest = source(dice, table, "");
  // Cassandra does not merge JSON rows from several partitions into the order asked for.
  const mergesPartitions = /\bp\d+ IN .* ORDER BY /s.test(rest);
  const selection = dice.choose(
    [9, () => "*"],
    [9, () => aliased(dice.times(1, 4, () => selector(dice, table)))],
    [!mergesPartitions && 2, () => "JSON *"],
  );
  return `SELECT ${selection} ${rest}`;
}

function selectGroups(dice: Dice, table: Table): string {
  const grouped = table.primaryKey.slice(0, dice.between(table.partitionKey.length, table.primaryKey.length));
  const groupBy = dice.maybe(0.6, () => ` GROUP BY ${names(grouped)}`);
  const plain = dice.some(table.columns, 0, 2).map(({ name }) => name);
  const selectors = [...plain, ...dice.times(1, 3, () => aggregate(dice, table))];
  return `SELECT ${groupBy !== "" && dice.chance(0.2) ? "*" : aliased(selectors)} ${source(dice, table, groupBy)}`;
}

function selectDistinct(dice: Dice, table: Table): string {
  const columns = [...table.partitionKey, ...dice.some(table.statics, 0, 2)];
  const relations = dice.pick([[], tokenRange(dice, table), equalities(dice, table.partitionKey, 0.8)]);
  return `SELECT DISTINCT ${names(columns)} FROM ${table.name}${where(relations)}${limit(dice, "LIMIT")}`;
}

/** The aliases let a known difference find the selector behind a column. */
function aliased(selectors: readonly string[]): string {
  return selectors.map((text, index) => `${text} AS a${index}`).join(", ");
}

/** Everything from FROM on. */
function source(dice: Dice, table: Table, groupBy: string): string {
  const byKey = dice.chance(0.65);
  const isClustered = table.clusteringKey.length > 0;
  const partitions = byKey ? equalities(dice, table.partitionKey, 0.3) : dice.pick([[], [], tokenRange(dice, table)]);
  const rows = dice.choose(
    [byKey ? 3 : 12, () => []],
    [4, () => clusteringRange(dice, table, 0.35)],
    [isClustered && 2, () => tupleRange(dice, table)],
  );
  const unrestricted = [...(partitions.length === 0 ? table.partitionKey : []), ...table.values];
  if (rows.length === 0) unrestricted.push(...table.clusteringKey);
  const filtered = dice.chance(0.3) ? filters(dice, unrestricted) : [];
  const needsFiltering = filtered.length > 0 || (!byKey && rows.length > 0);
  return [
    `FROM ${table.name}${where([...partitions, ...rows, ...filtered])}${groupBy}`,
    dice.maybe(byKey && isClustered ? 0.35 : 0, () => ordering(dice, table)),
    limit(dice, "PER PARTITION LIMIT"),
    limit(dice, "LIMIT"),
    dice.maybe(needsFiltering ? 0.97 : 0.03, () => " ALLOW FILTERING"),
  ].join("");
}

function ordering(dice: Dice, { clusteringKey, descending }: Table): string {
  const reversed = dice.chance(0.7);
  const columns = clusteringKey.slice(0, dice.between(1, clusteringKey.length));
  const orderings = columns.map(({ name }, index) => `${name} ${descending[index] === reversed ? "ASC" : "DESC"}`);
  return ` ORDER BY ${orderings.join(", ")}`;
}

const where = (relations: readonly string[]) => (relations.length > 0 ? ` WHERE ${relations.join(" AND ")}` : "");
const limit = (dice: Dice, keyword: string) => dice.maybe(0.2, () => ` ${keyword} «int¦${dice.between(1, 6)}»`);
