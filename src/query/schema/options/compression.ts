/** The `compression` option. Cassandra's `class` and `enabled` are accepted, and recorded in ScyllaDB's spelling. */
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

const cassandraPackage = "org.apache.cassandra.io.compress.";
const maxChunkKilobytes = 128;

const common = {
  chunk_length_in_kb: (name, text) => {
    const kilobytes = integerIn(1, maxChunkKilobytes)(name, text);
    if ((kilobytes & (kilobytes - 1)) !== 0) throw configurationError(`${name} must be a power of 2`);
  },
  crc_check_chance: parseRatio,
  min_compress_ratio: (name, text) => {
    const ratio = parseNumber(name, text);
    if (ratio !== 0 && ratio < 1) throw badValue(name, ratio, "0, or at least 1");
  },
} satisfies Record<string, Check>;

const zstd = { compression_level: integerIn(-131_072, 22) };

const compressors: Readonly<Record<string, Readonly<Record<string, Check>>>> = {
  LZ4Compressor: { lz4_compressor_type: oneOf(["fast", "high"]), lz4_high_compressor_level: integerIn(1, 17) },
  LZ4WithDictsCompressor: {},
  ZstdCompressor: zstd,
  ZstdWithDictsCompressor: zstd,
  SnappyCompressor: {},
  DeflateCompressor: {},
};

export function parseCompression(written: SubOptions): OptionMap {
  if (!parseBoolean("enabled", written.get("enabled") ?? "true")) {
    if (written.size === 1) return {};
    throw configurationError("If the 'enabled' option is set to false no other options must be specified");
  }
  if (written.get("class") === "") {
    throw configurationError("The 'class' option must not be empty. To disable compression use 'enabled' : false");
  }
  const given = merged(merged(written, "class", "sstable_compression"), "chunk_length_kb", "chunk_length_in_kb");
  const className = given.get("sstable_compression");
  if (given.size === 0 || className === "") return {};
  if (className === undefined) throw configurationError("Missing sub-option 'class' for the 'compression' option.");

  const name = className.startsWith(cassandraPackage) ? className.slice(cassandraPackage.length) : className;
  const specific = entryOf(compressors, name);
  if (!specific) throw configurationError(`Unknown sstable_compression '${className}'`);
  const options = without(given, "sstable_compression", "enabled");
  checkSubOptions("compression", options, { ...common, ...specific });
  // Cassandra has no compressors with dictionaries, so those are known by their short names.
  const fullName = name.includes("WithDicts") ? name : cassandraPackage + name;
  return { sstable_compression: fullName, ...Object.fromEntries(options) };
}

function merged(given: SubOptions, alias: string, name: string): SubOptions {
  const value = given.get(alias);
  if (value === undefined) return given;
  if (given.has(name)) throw configurationError(`The '${name}' and '${alias}' options mean the same: give only one`);
  return new Map([...without(given, alias), [name, value]]);
}
