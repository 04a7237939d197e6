/** Reads options from flags and from the environment. */
import { startupError } from "../model/errors.ts";
import { boolean } from "../node/configuration/option-types.ts";
import { isOptionName, options } from "../node/configuration/options.ts";
import type { Assignment } from "../node/configuration/resolve.ts";

const environmentPrefix = "MESSINA_";

export function readFlags(words: readonly string[]): Assignment[] {
  const assignments: Assignment[] = [];
  const rest = words.filter((word) => word !== "--");
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, label, inline] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (!label) throw startupError(`Unexpected argument ${JSON.stringify(word)}: an option is written as --name value`);
    const name = label.slice(2).replaceAll("-", "_");
    const following = inline === undefined && !rest[0]?.startsWith("--") ? rest.shift() : undefined;
    assignments.push({ name, value: inline ?? following ?? impliedValue(name, label), source: "cli", label });
  }
  return assignments;
}

/** An empty variable counts as not set. */
export function readEnvironment(variables: Readonly<Record<string, string | undefined>>): Assignment[] {
  return Object.entries(variables)
    .filter(([label, value]) => label.startsWith(environmentPrefix) && value)
    .map(([label, value]) => {
      return { name: label.slice(environmentPrefix.length).toLowerCase(), value, source: "environment", label };
    });
}

/** A boolean flag alone means true. An unknown one is left for the option table to refuse. */
function impliedValue(name: string, label: string): boolean {
  const needsValue = isOptionName(name) ? options[name].type !== boolean : name === "options_file";
  if (needsValue) throw startupError(`Option ${label} needs a value`);
  return true;
}
