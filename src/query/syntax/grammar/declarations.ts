/** The pieces of grammar that the statements on keyspaces, tables and types share. */
import type { FieldDeclaration, Renaming } from "../ast/schema-statements.ts";
import type { Tokens } from "../tokens.ts";
import { parseType } from "./types.ts";

export const acceptIfExists = (tokens: Tokens) => tokens.acceptPhrase("if", "exists");
export const acceptIfNotExists = (tokens: Tokens) => tokens.acceptPhrase("if", "not", "exists");

export function parseField(tokens: Tokens): FieldDeclaration {
  return { name: tokens.name("a name"), type: parseType(tokens) };
}

/** `name TYPE type`, after ALTER. */
export function parseRetyping(tokens: Tokens): FieldDeclaration {
  const name = tokens.name("a name");
  tokens.expect("type");
  return { name, type: parseType(tokens) };
}

/** What follows RENAME. */
export function parseRename(tokens: Tokens): { kind: "rename"; ifExists: boolean; renamings: Renaming[] } {
  return { kind: "rename", ifExists: acceptIfExists(tokens), renamings: tokens.separated("and", parseRenaming) };
}

function parseRenaming(tokens: Tokens): Renaming {
  const from = tokens.name("the old name");
  tokens.expect("to");
  return { from, to: tokens.name("the new name") };
}

/** The parenthesized body of CREATE TABLE and CREATE TYPE, where both peers overlook spare commas. */
export function parseDeclarations(tokens: Tokens, parseDeclaration: () => void): void {
  tokens.expect("(");
  parseDeclaration();
  while (tokens.accept(",")) {
    if (!tokens.at(",") && !tokens.at(")")) parseDeclaration();
  }
  tokens.expect(")");
}
