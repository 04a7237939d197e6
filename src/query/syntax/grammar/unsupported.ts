/** Knows by their first words the statements that are CQL but that Messina does not run, and names the feature. */
import { type DatabaseError, invalid } from "../../../model/errors.ts";
import type { Tokens } from "../tokens.ts";

const featuresByOpening: readonly (readonly [opening: RegExp, feature: string])[] = [
  [/^(create (custom )?|drop )index /, "Secondary indexes"],
  [/^(create|alter|drop|prune) materialized view /, "Materialized views"],
  [/^(create (or replace )?|drop )function /, "User-defined functions"],
  [/^(create (or replace )?|drop )aggregate /, "User-defined aggregates"],
  [/^(create|drop) trigger /, "Triggers"],
  [/^(create|alter|drop|attach|detach|list( all)?( attached| effective)?) service[ _]levels? /, "Service levels"],
  [/^((create|alter|drop) (role|user)|list (roles|users|superusers)|(add|drop) identity) /, "Roles and users"],
  [/^(grant|revoke|list (all|create|alter|drop|select|modify|authorize|describe|execute)) /, "Permissions"],
];

const openingWords = 5;

export function notSupported(feature: string): DatabaseError {
  return invalid(`${feature} are not supported`);
}

/** Throws if such a statement starts at the current token. */
export function refuseUnsupportedStatement(tokens: Tokens): void {
  const opening = tokens.lookAhead(() => {
    let words = "";
    for (let count = 0; count < openingWords && tokens.kind === "word"; count++) words += `${tokens.take()} `;
    return words;
  });
  const match = featuresByOpening.find(([pattern]) => pattern.test(opening));
  if (match !== undefined) throw notSupported(match[1]);
}
