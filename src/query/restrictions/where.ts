/** Splits a WHERE clause into what the engine can seek to and what has to be filtered. */
import { invalid } from "../../model/errors.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import type { QuerySettings } from "../context.ts";
import type { ExpressionPreparer } from "../expression/preparer.ts";
import type { Relation } from "../syntax/ast/expression.ts";
import { ClusteringSelection } from "./clustering.ts";
import { type KeyRules, KeySet } from "./key-set.ts";
import { type ColumnRestriction, isBound, prepareRestriction, type TokenRestriction } from "./restriction.ts";

/** Restrictions are checked against each other and tested on every row, so their number has a bound. */
const maxRelations = 1000;

export interface WhereClause {
  readonly relations: readonly Relation[];
  readonly table: Table;
  readonly preparer: ExpressionPreparer;
  readonly settings: QuerySettings;
}

export interface ReadWhere {
  /** Undefined for a scan of the tokens that `tokens` allow. */
  readonly partitions: KeySet | undefined;
  readonly tokens: readonly TokenRestriction[];
  /** A scan takes no slices: it leaves the clustering restrictions to the row filter. */
  readonly clustering: ClusteringSelection;
  /** On the partition key and static columns, so all rows of a partition pass or none does. */
  readonly partitionFilter: readonly ColumnRestriction[];
  readonly rowFilter: readonly ColumnRestriction[];
  /** If there is a filter, the error for a statement that does not allow one. */
  readonly whyFiltered: string | undefined;
  /** The columns that `=` holds to one value. */
  readonly fixedColumns: ReadonlySet<Column>;
}

export interface WriteWhere {
  readonly partitions: KeySet;
  /** Whether it has to name whole rows, or nothing, depends on what the statement changes. */
  readonly clustering: ClusteringSelection;
}

export function analyzeReadWhere(clause: WhereClause): ReadWhere {
  const { tokens, restrictions, partitions, clustering } = classify(clause, "skip");
  const isScan = partitions.columns.length < clause.table.partitionKey.length;
  const served = isScan ? [] : [...partitions.restrictions, ...clustering.restrictions];
  const filters = restrictions.filter((restriction) => !served.includes(restriction));

  if (tokens.length > 0 && restrictions.some(isOnPartitionKey)) {
    throw invalid("The partition key cannot be restricted by both a normal relation and a token relation");
  }
  const unserved = unservedClustering(restrictions, clustering);
  if (unserved.some((restriction) => restriction.kind === "tuple" && isBound(restriction))) {
    throw invalid("Multi-column slice restrictions need = or IN on all the clustering columns before them");
  }
  const whyFiltered = unserved[0] ? `${clustering.whyUnserved(unserved[0])}; use ALLOW FILTERING` : needsFiltering;

  const equalities = restrictions.filter(({ kind, operator }) => kind !== "part" && operator === "=");
  return {
    partitions: isScan ? undefined : partitions,
    tokens,
    clustering,
    partitionFilter: filters.filter(isOnPartition),
    rowFilter: filters.filter((restriction) => !isOnPartition(restriction)),
    whyFiltered: filters.length > 0 ? whyFiltered : undefined,
    fixedColumns: new Set(equalities.flatMap(({ columns }) => columns)),
  };
}

const needsFiltering =
  "Cannot execute this query as it might involve data filtering and thus may have unpredictable performance. " +
  "If you want to execute this query despite the performance unpredictability, use ALLOW FILTERING";

/** A write cannot filter: it names its partitions, and in them prefixes or ranges of rows. */
export function analyzeWriteWhere(clause: WhereClause, verb: "UPDATE" | "DELETE"): WriteWhere {
  const { tokens, restrictions, partitions, clustering } = classify(clause, "refuse");
  if (tokens.length > 0) throw invalid(`The token function cannot be used in WHERE clauses for ${verb} statements`);

  const onKey = restrictions.filter(isOnPartitionKey);
  const missing = clause.table.partitionKey.filter((column) => !onKey.some(({ columns }) => columns[0] === column));
  if (missing.length > 0) throw invalid(`Some partition key parts are missing: ${namesOf(missing)}`);
  if (onKey.length > partitions.restrictions.length) {
    const rule = "Only EQ and IN relation are supported on the partition key";
    throw invalid(`${rule} (unless you use the token() function or ALLOW FILTERING in a SELECT)`);
  }

  const others = restrictions.flatMap(({ columns }) => columns).filter((column) => column.position < 0);
  if (others.length > 0) throw invalid(`Non PRIMARY KEY columns found in where clause: ${namesOf(others)}`);
  const [unserved] = unservedClustering(restrictions, clustering);
  if (unserved) throw invalid(clustering.whyUnserved(unserved));
  return { partitions, clustering };
}

function classify({ relations, table, preparer, settings }: WhereClause, nulls: KeyRules["nulls"]) {
  if (relations.length > maxRelations) throw invalid(`A WHERE clause may have at most ${maxRelations} relations`);
  const all = relations.map((relation) => prepareRestriction(relation, table, preparer));
  const restrictions = all.filter((restriction) => restriction.kind !== "token");
  return {
    tokens: all.filter((restriction) => restriction.kind === "token"),
    restrictions,
    partitions: new KeySet(table.partitionKey, restrictions, { nulls, settings }),
    clustering: new ClusteringSelection(table.clusteringKey, restrictions, { nulls, settings }),
  };
}

/** In key order. */
function unservedClustering(restrictions: readonly ColumnRestriction[], clustering: ClusteringSelection) {
  return restrictions
    .filter((each) => each.columns[0].kind === "clustering" && !clustering.restrictions.includes(each))
    .sort((left, right) => left.columns[0].position - right.columns[0].position);
}

const isOnPartitionKey = ({ columns }: ColumnRestriction) => columns[0].kind === "partition_key";
const isOnPartition = (each: ColumnRestriction) => isOnPartitionKey(each) || each.columns[0].kind === "static";
const namesOf = (columns: readonly Column[]) => [...new Set(columns)].map((column) => column.name).join(", ");
