/** The grammar of DESCRIBE, from after that word. Most of its keywords are not reserved, and may also be names. */
import type { DescribeStatement, DescribeTarget } from "../ast/statement.ts";
import type { Tokens } from "../tokens.ts";
import { acceptTableKeyword } from "./schema.ts";

const listings = ["keyspaces", "tables", "types", "functions", "aggregates"] as const;
const unreservedElements = ["type", "function", "aggregate"] as const;

export function parseDescribe(tokens: Tokens): DescribeStatement {
  return { kind: "describe", target: parseTarget(tokens), withInternals: tokens.acceptPhrase("with", "internals") };
}

function parseTarget(tokens: Tokens): DescribeTarget {
  const target = tokens.nextKeyword() === "." ? undefined : (acceptWhole(tokens) ?? acceptElement(tokens));
  return target ?? { kind: "any", name: tokens.qualifiedName("something to describe") };
}

function acceptWhole(tokens: Tokens): DescribeTarget | undefined {
  if (tokens.accept("cluster")) return { kind: "cluster" };
  if (tokens.accept("schema")) return { kind: "schema", full: false };
  if (tokens.acceptPhrase("full", "schema")) return { kind: "schema", full: true };
  const listing = tokens.accept("columnfamilies") ? "tables" : listings.find((word) => tokens.accept(word));
  if (listing !== undefined) return { kind: "listing", of: listing };
  const only = tokens.nextKeyword() === "keyspace" && tokens.accept("only");
  if (!tokens.accept("keyspace")) return undefined;
  return { kind: "keyspace", only, keyspace: tokens.atName() ? tokens.keyspaceName() : undefined };
}

function acceptElement(tokens: Tokens): DescribeTarget | undefined {
  const of = acceptElementKind(tokens);
  return of && { kind: "element", of, name: tokens.qualifiedName(`the name of the ${of}`) };
}

function acceptElementKind(tokens: Tokens): Extract<DescribeTarget, { kind: "element" }>["of"] | undefined {
  if (acceptTableKeyword(tokens)) return "table";
  if (tokens.accept("index")) return "index";
  if (tokens.acceptPhrase("materialized", "view")) return "view";
  const nameFollows = tokens.lookAhead(() => {
    tokens.advance();
    return tokens.atName();
  });
  return nameFollows ? unreservedElements.find((word) => tokens.accept(word)) : undefined;
}
