/** The kinds of value that an option takes. Each reads the same text from a flag, the environment, YAML or CQL. */
import * as z from "zod/mini";

export interface OptionType<Value> {
  /** As `--help` and `system.config` show it. */
  readonly name: string;
  /** Completes "must be …". */
  readonly expected: string;
  readonly schema: z.ZodMiniType<Value>;
}

const bytesPerUnit: Readonly<Record<string, number>> = { "": 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const sizePattern = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i;

/** YAML and embedders give numbers and booleans where the other sources give their text. */
function fromText<Value>(pattern: RegExp, convert: (text: string) => Value) {
  const scalar = z.union([z.string(), z.number(), z.boolean()]);
  const trimmed = z.transform((value: string | number | boolean) => String(value).trim());
  return z.pipe(z.pipe(z.pipe(scalar, trimmed), z.string().check(z.regex(pattern))), z.transform(convert));
}

/** Takes no number, since YAML has already turned `1.10` into 1.1. */
export const text: OptionType<string> = {
  name: "string",
  expected: "a line of text (quoted in YAML if it looks like a number)",
  schema: z.string().check(z.regex(/^.+$/)),
};

export const address: OptionType<string> = {
  name: "address",
  expected: "an IP address or a host name",
  schema: fromText(/^(?:[\w.-]+|[\da-f.]*:[\da-f.]*:[\da-f:.]*(?:%\w+)?)$/i, String),
};

export const boolean: OptionType<boolean> = {
  name: "bool",
  expected: "true, false, 1 or 0",
  schema: fromText(/^(?:true|false|1|0)$/i, (word) => /true|1/i.test(word)),
};

export const size: OptionType<number> = {
  name: "size",
  expected: "a size such as 512M or 2G",
  schema: fromText(sizePattern, (written) => {
    const [, amount, unit = ""] = sizePattern.exec(written) as RegExpExecArray;
    return Math.floor(Number(amount) * (bytesPerUnit[unit.toLowerCase()] as number));
  }),
};

export const list: OptionType<readonly string[]> = {
  name: "string list",
  expected: "a list, or words separated by commas",
  schema: z.union([z.array(text.schema), fromText(/^/, (words) => words.match(/[^\s,[\]"']+/g) ?? [])]),
};

/** A list for ScyllaDB's sake. A path may hold spaces and commas, so text is never split. */
export const oneDirectory: OptionType<readonly [string]> = {
  name: "string list",
  expected: "one directory",
  schema: z.union([
    z.tuple([text.schema]),
    z.pipe(
      text.schema,
      z.transform((path): [string] => [path]),
    ),
  ]),
};

const endpointPattern = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d{1,5}))?$|^([\da-f.]*:[\da-f.]*:[\da-f:.]*)$/i;

/** Reads `host`, `host:port`, an IPv6 address, or one in brackets with a port. */
export function parseEndpoint(written: string): { host: string; port: number | undefined } | undefined {
  const [, name, bracketed, digits, bare] = endpointPattern.exec(written) ?? [];
  const [host, port] = [name ?? bracketed ?? bare, digits === undefined ? undefined : Number(digits)];
  return host === undefined || port === 0 || (port ?? 0) > 65_535 ? undefined : { host, port };
}

export const endpoints: OptionType<readonly string[]> = {
  name: "address list",
  expected: "addresses or host names, each with or without :port, separated by commas",
  schema: z
    .union([z.array(z.string()), fromText(/^/, (words) => words.match(/[^\s,]+/g) ?? [])])
    .check(z.refine((items) => items.every(parseEndpoint))),
};

export function integer(least: number, greatest = 2 ** 31 - 1): OptionType<number> {
  return {
    name: "integer",
    expected: `a whole number from ${least} to ${greatest}`,
    schema: z.pipe(fromText(/^[+-]?\d+$/, Number), z.number().check(z.gte(least), z.lte(greatest))),
  };
}

export function oneOf<const Word extends string>(...words: Word[]): OptionType<Word> {
  const lowered = fromText(/^/, (word) => word.toLowerCase());
  return { name: words.join("|"), expected: `one of ${words.join(", ")}`, schema: z.pipe(lowered, z.enum(words)) };
}

export function formatSize(bytes: number): string {
  return `${Math.ceil(bytes / 2 ** 20)}M`;
}
