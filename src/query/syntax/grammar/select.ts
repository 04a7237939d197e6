/** The grammar of SELECT. */
import type { Ordering, Selector, SelectStatement } from "../ast/data-statements.ts";
import type { Tokens } from "../tokens.ts";
import { parseSelector } from "./expressions.ts";
import { parseIntegerOrMarker } from "./literals.ts";
import { parseWhere } from "./relations.ts";
import { notSupported } from "./unsupported.ts";
import { parseTimeout } from "./using.ts";

export function parseSelect(tokens: Tokens): SelectStatement {
  tokens.expect("select");
  const json = acceptModifier(tokens, "json");
  const distinct = acceptModifier(tokens, "distinct");
  const selectors = tokens.accept("*") ? "*" : tokens.separated(",", parseAliasedSelector);
  tokens.expect("from");
  const first = tokens.tableName();
  const fragments = first.keyspace === undefined && first.name === "mutation_fragments" && tokens.accept("(");
  const table = fragments ? tokens.tableName() : first;
  if (fragments) tokens.expect(")");
  return {
    kind: "select",
    table,
    fragments,
    json,
    distinct,
    selectors,
    where: tokens.at("where") ? parseWhere(tokens) : [],
    groupBy: tokens.acceptPhrase("group", "by") ? tokens.separated(",", parseSelector) : [],
    orderBy: tokens.acceptPhrase("order", "by") ? tokens.separated(",", parseOrdering) : [],
    perPartitionLimit: tokens.acceptPhrase("per", "partition", "limit") ? parseIntegerOrMarker(tokens) : undefined,
    limit: tokens.accept("limit") ? parseIntegerOrMarker(tokens) : undefined,
    allowFiltering: tokens.acceptPhrase("allow", "filtering"),
    bypassCache: tokens.acceptPhrase("bypass", "cache"),
    timeout: parseTimeout(tokens),
  };
}

/** JSON and DISTINCT are not reserved: each is a column's name unless a selection can follow it. */
function acceptModifier(tokens: Tokens, word: string): boolean {
  if (!tokens.at(word)) return false;
  const isColumn = tokens.lookAhead(() => {
    tokens.advance();
    if (tokens.accept("*")) return !tokens.at("from");
    if (tokens.accept("as")) return tokens.atName() && ["from", ","].includes(tokens.nextKeyword());
    return ["from", ",", ".", "+", "/", "%"].includes(tokens.keyword);
  });
  return !isColumn && tokens.accept(word);
}

function parseAliasedSelector(tokens: Tokens): Selector {
  return { expression: parseSelector(tokens), alias: tokens.accept("as") ? tokens.name("an alias") : undefined };
}

export function parseOrdering(tokens: Tokens): Ordering {
  const column = tokens.columnName();
  if (tokens.acceptPhrase("ann", "of")) throw notSupported("Vector searches (ANN OF)");
  return { column, descending: !tokens.accept("asc") && tokens.accept("desc") };
}
