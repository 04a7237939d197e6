/** Every difference that the comparison excuses. docs/compatibility.md explains each under the same name. */
import type { Exchange, Rows } from "../answer.ts";
import type { KnownDifference } from "./difference.ts";
import { refusals } from "./refusals.ts";
import { valueDifferences } from "./values.ts";

/** Messina's row holds all that Cassandra's does. A batch has a row for each statement, so only its verdict counts. */
function removeOldValues(exchange: Exchange): Exchange | undefined {
  const { text, messina, cassandra } = exchange;
  if (messina.kind !== "rows" || cassandra.kind !== "rows" || text.startsWith("SELECT")) return undefined;
  const names = text.startsWith("BEGIN") ? ["[applied]"] : cassandra.columns.map(({ name }) => name);
  const project = ({ columns, rows }: Rows): Rows => {
    const indexes = names.map((name) => columns.findIndex((column) => column.name === name)).filter((at) => at >= 0);
    return { kind: "rows", columns: indexes.map((at) => columns[at]), rows: [indexes.map((at) => rows[0][at])] };
  };
  return { ...exchange, messina: project(messina), cassandra: project(cassandra) };
}

/** Beside a static row Cassandra shows any other row of the partition, and beside any other row no static values. */
function removeNeighbours(exchange: Exchange): Exchange | undefined {
  const { text, messina, cassandra } = exchange;
  if (messina.kind !== "rows" || cassandra.kind !== "rows" || !/ IF (NOT )?EXISTS/.test(text)) return undefined;
  const namesRow = /\bc\d+\b/.test(text);
  const isNeighbour = (index: number) => (namesRow ? /^s/ : /^[cv]/).test(cassandra.columns[index].name);
  const row = cassandra.rows[0].map((cell, index) => (isNeighbour(index) ? messina.rows[0][index] : cell));
  return { ...exchange, cassandra: { ...cassandra, rows: [row] } };
}

/** Which rows Cassandra returns can depend on the columns selected. Those it returns with all columns count. */
function removeNarrowing(exchange: Exchange): Exchange | undefined {
  const { cassandra, cassandraWidened } = exchange;
  if (cassandra.kind !== "rows" || cassandraWidened?.kind !== "rows") return undefined;
  const rows = cassandraWidened.rows.map((row) => row.slice(0, cassandra.columns.length));
  return { ...exchange, cassandra: { ...cassandra, rows } };
}

function removeEmptyToken(exchange: Exchange): Exchange | undefined {
  const { text, messina, cassandra } = exchange;
  const applies = /token\((''|0x)\)/.test(text) && messina.kind === "rows" && cassandra.kind === "rows";
  return applies ? { ...exchange, cassandra: messina } : undefined;
}

function removeNullBound(exchange: Exchange): Exchange | undefined {
  const { text, messina, cassandra } = exchange;
  const matchedNothing = messina.kind === "rows" && messina.rows.length === 0 && cassandra.kind === "rows";
  return matchedNothing && /\bc\d+ [<>]=? null/.test(text) ? { ...exchange, cassandra: messina } : undefined;
}

function removeDeletedElements(exchange: Exchange): Exchange | undefined {
  const { text, messina, cassandra } = exchange;
  if (messina.kind !== "rows" || cassandra.kind !== "rows" || !/\bs\d+ CONTAINS/.test(text)) return undefined;
  // An aggregate gives one row, however many it took in.
  const mayHaveMore = cassandra.rows.length > messina.rows.length || /\b(count|min|max|sum|avg)\(/.test(text);
  return mayHaveMore ? { ...exchange, cassandra: messina } : undefined;
}

function removeLegacyType(exchange: Exchange): Exchange | undefined {
  const { cassandra } = exchange;
  if (cassandra.kind !== "rows") return undefined;
  const columns = cassandra.columns.map(({ name, type }) => ({
    name,
    type: type.className?.endsWith(".LegacyTimeUUIDType") ? { kind: "timeuuid" } : type,
  }));
  return { ...exchange, cassandra: { ...cassandra, columns } };
}

export const knownDifferences: readonly KnownDifference[] = [
  { name: "Results of conditional writes", remove: removeOldValues },
  { name: "Static values in conditional results", remove: removeNeighbours },
  { name: "Rows that depend on the selection", remove: removeNarrowing },
  { name: "The token of an empty key", remove: removeEmptyToken },
  { name: "Null as a clustering bound", remove: removeNullBound },
  { name: "CONTAINS on a static column", remove: removeDeletedElements },
  { name: "The type of min and max of a timeuuid", remove: removeLegacyType },
  ...refusals,
  ...valueDifferences,
];
