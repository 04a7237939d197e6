/** The grammar of the options after WITH. */
import type { Literal } from "../ast/expression.ts";
import type { Properties, PropertyValue } from "../ast/schema-statements.ts";
import type { Tokens } from "../tokens.ts";
import { acceptLiteral } from "./literals.ts";

/** `acceptOther` takes the clauses of a statement that stand among its properties, such as COMPACT STORAGE. */
export function parseProperties(tokens: Tokens, acceptOther: () => boolean = () => false): Properties {
  const properties = new Map<string, PropertyValue>();
  tokens.expect("with");
  do {
    if (acceptOther()) continue;
    const { start } = tokens;
    const name = tokens.name("the name of an option");
    refuseRepetition(tokens, properties, name, start);
    tokens.expect("=");
    properties.set(name, parseValue(tokens, name));
  } while (tokens.accept("and"));
  return properties;
}

function parseValue(tokens: Tokens, name: string): PropertyValue {
  if (tokens.at("{")) return { kind: "map", entries: parseEntries(tokens, name) };
  if (tokens.kind === "word" && tokens.atName()) return { kind: "literal", literal: "string", text: tokens.take() };
  return parseConstant(tokens, `the value of ${name}`);
}

function parseEntries(tokens: Tokens, name: string): Map<string, string> {
  const entries = new Map<string, string>();
  tokens.enclosed("{", "}", () => {
    const { start } = tokens;
    const key = parseConstant(tokens, `a key of ${name}`).text;
    refuseRepetition(tokens, entries, key, start);
    tokens.expect(":");
    entries.set(key, parseConstant(tokens, `the value of ${key}`).text);
  });
  return entries;
}

function parseConstant(tokens: Tokens, role: string): Literal {
  const literal = acceptLiteral(tokens);
  if (literal === undefined) throw tokens.unexpected(`a constant as ${role}`);
  return literal;
}

function refuseRepetition(tokens: Tokens, seen: ReadonlyMap<string, unknown>, name: string, start: number): void {
  if (seen.has(name)) throw tokens.error(`Multiple definition for property '${name}'`, start);
}
