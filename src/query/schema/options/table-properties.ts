/** Applies the `WITH` clause of CREATE TABLE and ALTER TABLE to a table's options. */
import { configurationError, invalid } from "../../../model/errors.ts";
import {
  defaultTableOptions,
  maxTtlSeconds,
  type OptionMap,
  type TableOptions,
  type TombstoneGc,
  tombstoneGcModes,
} from "../../../model/schema/table-options.ts";
import type { Properties, PropertyValue } from "../../syntax/ast/schema-statements.ts";
import { parseCompaction } from "./compaction.ts";
import { parseCompression } from "./compression.ts";
import {
  badValue,
  checkSubOptions,
  entryOf,
  integerIn,
  oneOf,
  parseBoolean,
  parseRatio,
  type SubOptions,
  subOptionsOf,
  textOf,
  unknownProperty,
} from "./properties.ts";

type Parser<Value> = (name: string, value: PropertyValue) => Value;

/** What 20 bits a key give, which is where both peers stop. */
const minBloomFilterChance = 6.71e-5;

function simple<Value>(parse: (name: string, text: string) => Value): Parser<Value> {
  return (name, value) => parse(name, textOf(name, value));
}

function nested<Value>(parse: (given: SubOptions) => Value): Parser<Value> {
  return (name, value) => parse(subOptionsOf(name, value));
}

const recorded: { readonly [Name in keyof TableOptions]: Parser<TableOptions[Name]> } = {
  bloom_filter_fp_chance: simple(parseBloomFilterChance),
  caching: nested(parseCaching),
  comment: textOf,
  compaction: nested(parseCompaction),
  compression: nested(parseCompression),
  crc_check_chance: simple(parseRatio),
  default_time_to_live: simple(integerIn(0, maxTtlSeconds)),
  gc_grace_seconds: simple(integerIn(0)),
  max_index_interval: simple(integerIn(1)),
  memtable_flush_period_in_ms: simple(integerIn(0)),
  min_index_interval: simple(integerIn(1)),
  speculative_retry: simple(parseSpeculativeRetry),
  paxos_grace_seconds: simple(integerIn(0)),
  tombstone_gc: nested(parseTombstoneGc),
};

/** Options that the peers' schema dumps contain. They are checked, and refused if they ask for what is not here. */
const unrecorded: Readonly<Record<string, Parser<unknown>>> = {
  additional_write_policy: simple(parseSpeculativeRetry),
  allow_auto_snapshot: simple(parseBoolean),
  dclocal_read_repair_chance: simple(parseRatio),
  incremental_backups: simple(parseBoolean),
  memtable: textOf,
  read_repair: simple(oneOf(["BLOCKING", "NONE"])),
  read_repair_chance: simple(parseRatio),
  cdc: (name, value) => {
    const enabled = value.kind === "map" ? (value.entries.get("enabled") ?? "false") : value.text;
    if (parseBoolean(name, enabled)) throw configurationError("Change data capture (cdc) is not supported");
  },
  extensions: emptyOnly,
  per_partition_rate_limit: emptyOnly,
  synchronous_updates: (name) => {
    throw invalid(`The ${name} option is only applicable to materialized views, not to base tables`);
  },
};

export function applyTableProperties(base: TableOptions, properties: Properties): TableOptions {
  let options = base;
  for (const [name, value] of properties) {
    const parse = entryOf<Parser<unknown>>(recorded, name);
    const check = entryOf(unrecorded, name);
    if (parse) options = { ...options, [name]: parse(name, value) };
    else if (check) check(name, value);
    else throw unknownProperty(name);
  }
  const { min_index_interval: least, max_index_interval: greatest } = options;
  if (greatest < least) throw badValue("max_index_interval", greatest, `at least min_index_interval (${least})`);
  return options;
}

/** Tells of the choices among these properties that are recorded, but that storage does not act on. */
export function warningsAbout({ compaction }: TableOptions, properties: Properties): string[] {
  if (!properties.has("compaction") || compaction.class !== "UnifiedCompactionStrategy") return [];
  return [
    `The compaction '${compaction.class}' is recorded, but the table uses '${defaultTableOptions.compaction.class}'`,
  ];
}

function emptyOnly(name: string, value: PropertyValue): void {
  if (subOptionsOf(name, value).size > 0) throw configurationError(`The ${name} option is not supported`);
}

function parseBloomFilterChance(name: string, text: string): number {
  const chance = parseRatio(name, text);
  if (chance <= minBloomFilterChance) throw badValue(name, chance, `larger than ${minBloomFilterChance}`);
  return chance;
}

function parseCaching(given: SubOptions): OptionMap {
  const allOrNone = oneOf(["ALL", "NONE"]);
  checkSubOptions("caching", given, {
    enabled: parseBoolean,
    keys: allOrNone,
    rows_per_partition: (name, text) => (/^-?\d/.test(text) ? integerIn(0) : allOrNone)(name, text),
  });
  const normalized = Array.from(given, ([name, text]) => [
    name,
    name === "enabled" ? text.toLowerCase() : text.toUpperCase(),
  ]);
  return { ...defaultTableOptions.caching, ...Object.fromEntries(normalized) };
}

function parseTombstoneGc(given: SubOptions): TombstoneGc {
  const parseMode = oneOf(tombstoneGcModes);
  checkSubOptions("tombstone_gc", given, { mode: parseMode, propagation_delay_in_seconds: integerIn(0) });
  const options = { ...defaultTableOptions.tombstone_gc, ...Object.fromEntries(given) };
  return { ...options, mode: parseMode("mode", options.mode) };
}

function parseSpeculativeRetry(name: string, text: string): string {
  const policy = text.toUpperCase();
  if (policy === "ALWAYS" || policy === "NONE") return policy;
  if (policy === "NEVER") return "NONE";
  const hybrid = /^(MIN|MAX)\(([^,()]+),([^,()]+)\)$/.exec(policy.replaceAll(" ", ""));
  const thresholds = (hybrid ? hybrid.slice(2) : [policy]).map(normalizeThreshold);
  if (thresholds.includes(undefined))
    throw badValue(name, text, "ALWAYS, NONE, a percentile up to 100 or a time in ms");
  return hybrid ? `${hybrid[1]}(${thresholds.join(",")})` : thresholds.join();
}

function normalizeThreshold(text: string): string | undefined {
  const [, digits, unit] = /^(\d{1,9}(?:\.\d+)?)(MS|P|PERCENTILE)$/.exec(text) ?? [];
  const amount = Number(digits);
  if (unit === "MS") return `${amount.toFixed(2)}ms`;
  if (unit === undefined || amount > 100) return undefined;
  return `${amount.toFixed(6).replace(/0{1,5}$/, "")}PERCENTILE`;
}
