/** The `compaction` option: the strategies of both peers, and what each may be told. */
import { configurationError } from "../../../model/errors.ts";
import type { OptionMap } from "../../../model/schema/table-options.ts";
import {
  badValue,
  type Check,
  checkSubOptions,
  entryOf,
  integerIn,
  oneOf,
  parseBoolean,
  parseNumber,
  parseRatio,
  type SubOptions,
  without,
} from "./properties.ts";

type Checks = Readonly<Record<string, Check>>;

const defaultMinThreshold = 4;
const defaultMaxThreshold = 32;

function numberThat(rule: string, holds: (value: number) => boolean): Check {
  return (name, text) => {
    const value = parseNumber(name, text);
    if (!holds(value)) throw badValue(name, value, rule);
  };
}

function wordOf(noun: string, words: readonly string[]): Check {
  return (name, text) => {
    if (!words.includes(text)) throw configurationError(`Invalid ${noun} ${text} for ${name}: use ${words.join(", ")}`);
  };
}

function matching(rule: string, pattern: RegExp): Check {
  return (name, text) => {
    if (!pattern.test(text)) throw badValue(name, text, rule);
  };
}

const common: Checks = {
  enabled: parseBoolean,
  min_threshold: integerIn(2),
  max_threshold: integerIn(2),
  tombstone_threshold: parseRatio,
  tombstone_compaction_interval: (name, text) => {
    if (parseNumber(name, text) <= 0) throw badValue(name, `${Number(text) * 1000}ms`, "positive");
    integerIn(1)(name, text);
  },
  unchecked_tombstone_compaction: parseBoolean,
  only_purge_repaired_tombstones: parseBoolean,
  provide_overlapping_tombstones: oneOf(["NONE", "ROW", "CELL"]),
  log_all: parseBoolean,
};

const sizeTiered: Checks = {
  min_sstable_size: integerIn(0, Number.MAX_SAFE_INTEGER),
  bucket_low: numberThat("between 0.0 and 1.0", (value) => value > 0 && value < 1),
  bucket_high: numberThat("greater than 1.0", (value) => value > 1),
  cold_reads_to_omit: parseRatio,
};

const expiry: Checks = {
  expired_sstable_check_frequency_seconds: integerIn(0),
  unsafe_aggressive_sstable_expiration: parseBoolean,
};

const byteSize = matching("a size such as 100MiB", /^\d+(\.\d+)? ?([KMGT]i?)?B$/);

const strategies: Readonly<Record<string, Checks>> = {
  SizeTieredCompactionStrategy: sizeTiered,
  LeveledCompactionStrategy: {
    ...sizeTiered,
    sstable_size_in_mb: integerIn(1),
    fanout_size: integerIn(1),
    single_sstable_uplevel: parseBoolean,
  },
  TimeWindowCompactionStrategy: {
    ...sizeTiered,
    ...expiry,
    compaction_window_unit: wordOf("window unit", ["MINUTES", "HOURS", "DAYS"]),
    compaction_window_size: numberThat(
      "greater than 1 or equal to it, and whole",
      (n) => Number.isInteger(n) && n >= 1,
    ),
    timestamp_resolution: wordOf("timestamp resolution", ["MICROSECONDS", "MILLISECONDS"]),
    enable_optimized_twcs_queries: parseBoolean,
  },
  IncrementalCompactionStrategy: {
    ...sizeTiered,
    sstable_size_in_mb: integerIn(1),
    space_amplification_goal: numberThat("above 1.0 and at most 2.0", (value) => value > 1 && value <= 2),
  },
  UnifiedCompactionStrategy: {
    ...expiry,
    scaling_parameters: matching("a list such as T4, L10, N", /^(N|[LT]\d+|[+-]?\d+)(, *(N|[LT]\d+|[+-]?\d+))*$/),
    target_sstable_size: byteSize,
    min_sstable_size: byteSize,
    flush_size_override: byteSize,
    base_shard_count: integerIn(1),
    sstable_growth: parseRatio,
    max_sstables_to_compact: integerIn(0),
    overlap_inclusion_method: oneOf(["NONE", "SINGLE", "TRANSITIVE"]),
  },
  NullCompactionStrategy: {},
};

export function parseCompaction(given: SubOptions): OptionMap {
  const className = given.get("class");
  if (className === undefined) throw configurationError("Missing sub-option 'class' for the 'compaction' option.");
  const strategy = className.replace(/^org\.apache\.cassandra\.db\.compaction\./, "");
  const specific = entryOf(strategies, strategy);
  if (!specific) throw configurationError(`Unable to find compaction strategy class '${className}'`);

  const checks = { ...common, ...specific };
  const options = without(given, "class");
  refuseForeignOptions(options, checks);
  checkSubOptions("compaction", options, checks);
  const minThreshold = Number(options.get("min_threshold") ?? defaultMinThreshold);
  const maxThreshold = Number(options.get("max_threshold") ?? defaultMaxThreshold);
  if (minThreshold > maxThreshold)
    throw badValue("min_threshold", minThreshold, `at most max_threshold (${maxThreshold})`);
  return { class: strategy, ...Object.fromEntries(options) };
}

function refuseForeignOptions(options: SubOptions, checks: Checks): void {
  const foreign = [...without(options, ...Object.keys(checks))].map(([name, text]) => `"${name}": "${text}"`);
  if (foreign.length === 0) return;
  throw configurationError(`Invalid compaction strategy options {${foreign.join(", ")}} for chosen strategy type`);
}
