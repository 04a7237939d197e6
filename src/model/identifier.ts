/** Which names need quotes, and how to write names and strings so that the parser reads them back unchanged. */

/** The words that both peers reserve. Every other keyword may serve as a name. */
const reservedWords: ReadonlySet<string> = new Set(
  `add allow alter and apply asc authorize batch begin by columnfamily create delete drop entries false from full grant
  if in index infinity insert into is keyspace limit materialized modify nan norecursive not null of on or order primary
  rename revoke schema select set table to token true truncate unlogged update use using view where with`.split(/\s+/),
);

/** Accepted bare, but written with quotes, so that a described schema also loads into the peer that reserves them. */
const wordsReservedByOnePeer = ["cast", "default", "desc", "describe", "execute", "replace", "unset"];

/** Takes a word in lower case. */
export function isReservedWord(word: string): boolean {
  return reservedWords.has(word);
}

/** Adds double quotes only where they are needed. */
export function quoteIdentifier(name: string): string {
  const isPlain = /^[a-z][a-z0-9_]*$/.test(name) && !isReservedWord(name) && !wordsReservedByOnePeer.includes(name);
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

export function quoteString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
