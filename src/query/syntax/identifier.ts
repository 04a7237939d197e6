/** Which names need quotes, and how to write names and strings so that the parser reads them back unchanged. */

/** ScyllaDB's reserved words. Every other keyword may serve as a name. */
const reservedWords: ReadonlySet<string> = new Set(
  `add allow alter and apply asc authorize batch begin by columnfamily create delete desc describe drop entries from
  full grant if in index infinity insert into is keyspace limit materialized modify nan norecursive not null of on or
  order primary rename replace revoke schema select set table to token truncate unlogged update use using view where
  with true false`.split(/\s+/),
);

/** Names that we accept bare, but that one of the peers does not, or that mean something else in some position. */
const wordsQuotedForSafety: ReadonlySet<string> = new Set(["cast", "default", "execute", "unset"]);

/** Takes a word in lower case. */
export function isReservedWord(word: string): boolean {
  return reservedWords.has(word);
}

/** Adds double quotes only where they are needed. */
export function quoteIdentifier(name: string): string {
  const isPlain = /^[a-z][a-z0-9_]*$/.test(name) && !isReservedWord(name) && !wordsQuotedForSafety.has(name);
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

export function quoteString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
