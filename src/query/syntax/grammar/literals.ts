/** The grammar of constants. */
import type { Literal, Marker } from "../ast/expression.ts";
import type { Tokens } from "../tokens.ts";

/** Takes a constant, with its sign, if one starts here. */
export function acceptLiteral(tokens: Tokens): Literal | undefined {
  switch (tokens.kind) {
    case "word":
      return acceptWordLiteral(tokens);
    case "symbol":
      return tokens.at("-") ? acceptNegativeLiteral(tokens) : undefined;
    case "quoted-name":
    case "end":
      return undefined;
    default:
      return { kind: "literal", literal: tokens.kind, text: tokens.take() };
  }
}

function parseInteger(tokens: Tokens): Literal {
  const sign = tokens.accept("-") ? "-" : "";
  if (tokens.kind !== "integer") throw tokens.unexpected("an integer");
  return { kind: "literal", literal: "integer", text: sign + tokens.take() };
}

export function parseIntegerOrMarker(tokens: Tokens): Literal | Marker {
  return tokens.atMarker() ? tokens.marker() : parseInteger(tokens);
}

function acceptWordLiteral(tokens: Tokens): Literal | undefined {
  if (tokens.at("true") || tokens.at("false")) return { kind: "literal", literal: "boolean", text: tokens.take() };
  if (tokens.accept("nan")) return { kind: "literal", literal: "float", text: "NaN" };
  if (tokens.accept("infinity")) return { kind: "literal", literal: "float", text: "Infinity" };
  return undefined;
}

function acceptNegativeLiteral(tokens: Tokens): Literal | undefined {
  const hasMagnitude = tokens.lookAhead(() => {
    tokens.advance();
    const { kind } = tokens;
    return kind === "integer" || kind === "float" || kind === "duration" || tokens.at("nan") || tokens.at("infinity");
  });
  if (!hasMagnitude) return undefined;
  tokens.advance();
  const magnitude = acceptLiteral(tokens);
  if (magnitude === undefined || magnitude.text === "NaN") return magnitude;
  return { kind: "literal", literal: magnitude.literal, text: `-${magnitude.text}` };
}
