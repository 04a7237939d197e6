/** Statements that only one server refuses, or that the two refuse with different errors. */
import { refusal } from "./difference.ts";

export const refusals = [
  refusal("Null in WHERE", "cassandra", /^Invalid: (Invalid|Unsupported) null value/, /WHERE .*\bnull\b/s),
  refusal("Empty partition key in a query", "cassandra", /^Invalid: Key may not be empty/, /^SELECT/),
  refusal("Only static columns selected", "cassandra", /^Invalid: Cannot restrict clustering columns when selecting/),
  refusal("Paging with IN and ORDER BY", "messina", /^Invalid: Cannot page queries with both ORDER BY and a IN/),
  refusal("Dropping a user type column", "cassandra", /^Invalid: Cannot drop non-frozen column/),
  refusal(
    "Functions of descending columns",
    "cassandra",
    /^Invalid: .*(none of its type signatures match|(but found argument|on non-(collection|map) column) c\d)/,
    /\bc\d/,
  ),
  refusal("Mixed conditions on one row", "cassandra", /^Invalid: Cannot mix IF conditions and IF (NOT )?EXISTS/),
  refusal("Overflow in sum", "messina", /^Invalid: Sum overflow/),
  refusal(
    "Times beyond a timeuuid",
    "messina",
    /^Invalid: .* beyond the range of a timeuuid/,
    /-62135596800000|m..Timeuuid/,
  ),
  refusal(
    "A constant for a composite",
    "messina",
    /^Invalid: .*Invalid \w+ constant .* of type (frozen<)?(tuple|u\d)/s,
  ),
  refusal("Null in WHERE", "cassandra", /^Invalid: Invalid null token value/),
  refusal(
    "Several relations on one column",
    "cassandra",
    /^Invalid: .*(restricted by more than one relation|More than one restriction|both an equality and an inequality)/,
  ),
  refusal("Ordering against an empty collection", "cassandra", /^Invalid: Invalid comparison with an empty/),
  refusal("A constant for a composite", "cassandra", /^Invalid: .*Invalid STRING constant .* of type (frozen<)?u\d/s),
  refusal("Loose addresses and timestamps", "messina", /^Invalid: Unable to .*(inet from '\d*'|timestamp from '')/),
  refusal(
    "Mistakes in a write that is not applied",
    "messina",
    /^Invalid: A TTL must be|^Invalid: ttl is too large/,
    / IF /,
  ),
  refusal("A blob for another type", "messina", /^Invalid: .*Invalid HEX constant/),
  refusal("Ordering a map's value", "cassandra", /^Invalid: Only EQ relations are supported on map entries/),
  refusal(
    "TTL and WRITETIME of a whole collection",
    "messina",
    /^Invalid: Cannot use selection function \w+ on non-frozen/,
  ),
  refusal("A null bound of a slice", "cassandra", /^Invalid: Invalid null value for (slice|element) selection/),
  refusal(
    "List indexes in an untested row",
    "cassandra",
    /^Invalid: Attempted to .* list which is null/,
    /^BEGIN.* IF | IF s\d(?!.*\bv\d)/s,
  ),
  refusal("A column ordered twice", "messina", /^Invalid: Order by currently only/, /ORDER BY.*\b(c\d+) .*\b\1 /),
  refusal("Null as a clustering bound", "messina", /^Invalid: Invalid null value/, /DELETE .*\bc\d+ [<>]=? null/s),
  refusal("A column set twice", "cassandra", /^SyntaxError: Multiple incompatible setting of column/),
  refusal("Internal errors", "cassandra", /^(ServerError|ReadFailure)/),
];
