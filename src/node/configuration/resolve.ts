/** Checks what the sources of options say, and merges it into one configuration. */
import { invalid, startupError } from "../../model/errors.ts";
import type { Configuration, OptionChange, Source } from "./configuration.ts";
import { type Machine, withDefaults } from "./defaults.ts";
import { isOptionName, type Option, type OptionName, optionList, options } from "./options.ts";

/** One option as somebody wrote it. */
export interface Assignment {
  readonly name: string;
  readonly value: unknown;
  readonly source: Source;
  /** How a message points to it, such as `--smp` or `smp in messina.yaml`. */
  readonly label: string;
}

/** A later assignment overrides an earlier one, but each must be valid. */
export function resolveConfiguration(assignments: readonly Assignment[], machine: Machine): Configuration {
  const given: Record<string, unknown> = {};
  const sources = new Map<string, Source>();
  const notices: string[] = [];
  for (const assignment of assignments) {
    const { name, source, label } = assignment;
    // The environment is shared: Kubernetes alone sets MESSINA_PORT and more for a service named messina.
    if (source === "environment" && !isOptionName(name)) {
      notices.push(`${label} names no option and is ignored.`);
      continue;
    }
    const option = optionOf(assignment, startupError);
    given[name] = checkedValue(option, assignment, startupError);
    sources.set(name, source);
    if (option.ignored) notices.push(`${label} has no effect. ${option.help}`);
  }
  const origins = optionList.map(([name, { type }]) => [
    name,
    { type: type.name, source: sources.get(name) ?? "default" },
  ]);
  return { settings: withDefaults(given, machine), origins: Object.fromEntries(origins), notices };
}

/** Takes a value as on the command line, or as `system.config` shows it. */
export function resolveLiveChange(name: string, written: string): OptionChange {
  const assignment: Assignment = { name, value: written.replace(/^"(.*)"$/, "$1"), source: "cql", label: name };
  const option = optionOf(assignment, invalid);
  if (!option.live) throw invalid(`Option ${name} is not live-updateable: set it when the node starts`);
  return { name, value: checkedValue(option, assignment, invalid) };
}

type Refusal = (message: string) => Error;

function optionOf({ name, label }: Assignment, refuse: Refusal): Option<unknown> {
  if (isOptionName(name)) return options[name];
  const similar = similarName(name);
  throw refuse(`Unknown option ${label}; ${similar ? `did you mean ${similar}?` : "--help lists them all"}`);
}

function checkedValue({ type }: Option<unknown>, { value, label }: Assignment, refuse: Refusal): unknown {
  const parsed = type.schema.safeParse(value);
  if (!parsed.success) throw refuse(`Option ${label} must be ${type.expected}, not ${JSON.stringify(value)}`);
  return parsed.data;
}

/** The name that differs only in case, in its separators or in one typing slip. */
function similarName(name: string): OptionName | undefined {
  const typed = new Set(withOneLetterLess(name.slice(0, 100)));
  return optionList.find(([known]) => withOneLetterLess(known).some((variant) => typed.has(variant)))?.[0];
}

function withOneLetterLess(name: string): string[] {
  const letters = name.toLowerCase().replace(/[^a-z0-9]/g, "");
  return Array.from({ length: letters.length + 1 }, (_, index) => letters.slice(0, index) + letters.slice(index + 1));
}
