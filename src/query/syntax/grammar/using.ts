/** The grammar of the USING clause. */
import type { Using } from "../ast/data-statements.ts";
import type { Expression } from "../ast/expression.ts";
import type { Tokens } from "../tokens.ts";
import { parseTerm } from "./expressions.ts";
import { parseIntegerOrMarker } from "./literals.ts";

const noUsing: Using = { timestamp: undefined, ttl: undefined, timeout: undefined };

/** Reads the clause if there is one. Where a part repeats, the last counts. */
export function parseUsing(tokens: Tokens, allowed: readonly (keyof Using)[]): Using {
  if (!tokens.accept("using")) return noUsing;
  const using: Record<keyof Using, Expression | undefined> = { ...noUsing };
  do {
    const part = allowed.find((word) => tokens.at(word));
    if (part === undefined) throw tokens.unexpected(allowed.map((word) => word.toUpperCase()).join(" or "));
    tokens.advance();
    using[part] = part === "timeout" ? parseTerm(tokens) : parseIntegerOrMarker(tokens);
  } while (tokens.accept("and"));
  return using;
}

export function parseTimeout(tokens: Tokens): Expression | undefined {
  return parseUsing(tokens, ["timeout"]).timeout;
}
