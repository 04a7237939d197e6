/** Reads the values after WITH. Every one arrives as text, so `'1'` and `1` are the same. */
import { configurationError, syntaxError } from "../../../model/errors.ts";
import type { PropertyValue } from "../../syntax/ast/schema-statements.ts";

export type SubOptions = ReadonlyMap<string, string>;

/** Throws if the text is no valid value for the named option. */
export type Check = (name: string, text: string) => unknown;

const maxInt = 0x7fff_ffff;

export const unknownProperty = (name: string) => syntaxError(`Unknown property '${name}'`);

export function textOf(name: string, value: PropertyValue): string {
  if (value.kind === "map") throw syntaxError(`Invalid value for property '${name}'. It should be a string`);
  return value.text;
}

export function subOptionsOf(name: string, value: PropertyValue): SubOptions {
  if (value.kind !== "map") throw syntaxError(`Invalid value for property '${name}'. It should be a map`);
  return value.entries;
}

export function badValue(name: string, shown: string | number, rule: string): Error {
  return configurationError(`${name} value (${shown}) must be ${rule}`);
}

export function parseBoolean(name: string, text: string): boolean {
  if (!/^(true|false)$/i.test(text)) throw badValue(name, text, '"true" or "false"');
  return text.toLowerCase() === "true";
}

export function parseNumber(name: string, text: string): number {
  const isNumber = /^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  if (!isNumber) throw badValue(name, text, "a number");
  return Number(text);
}

export function parseRatio(name: string, text: string): number {
  const value = parseNumber(name, text);
  if (value < 0 || value > 1) throw badValue(name, value, "between 0.0 and 1.0");
  return value;
}

export function integerIn(least: number, greatest = maxInt): (name: string, text: string) => number {
  const lowerRule = ["non negative", "positive"][least] ?? `bigger or equal to ${least}`;
  return (name, text) => {
    if (!/^-?\d+$/.test(text)) throw badValue(name, text, "an integer");
    if (Number(text) < least) throw badValue(name, text, lowerRule);
    if (Number(text) > greatest) throw badValue(name, text, `at most ${greatest}`);
    return Number(text);
  };
}

/** In any case; gives the word as it is listed. */
export function oneOf<Word extends string>(words: readonly Word[]): (name: string, text: string) => Word {
  return (name, text) => {
    const word = words.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (word === undefined) throw badValue(name, text, `one of ${words.join(", ")}`);
    return word;
  };
}

/** Looks up a name that a client chose, which may well be `constructor`. */
export function entryOf<Value>(entries: Readonly<Record<string, Value>>, name: string): Value | undefined {
  return Object.hasOwn(entries, name) ? entries[name] : undefined;
}

export function checkSubOptions(owner: string, given: SubOptions, checks: Readonly<Record<string, Check>>): void {
  for (const [name, text] of given) {
    const check = entryOf(checks, name);
    if (!check) throw configurationError(`Unknown ${owner} options ${name}`);
    check(name, text);
  }
}

export function without(given: SubOptions, ...names: string[]): SubOptions {
  return new Map([...given].filter(([name]) => !names.includes(name)));
}
