/** Encodes the frames and bodies of requests. */
import { type Consistency, consistencyLevels } from "../../../src/model/consistency.ts";
import { byte, int, join, list, long, longString, short, shortBytes, string, type Value, value } from "./notation.ts";

export const opcodes = { startup: 1, options: 5, query: 7, prepare: 9, execute: 10, register: 11, batch: 13 };

export interface Parameters {
  values?: readonly Value[] | Record<string, Value>;
  consistency?: Consistency;
  serialConsistency?: Consistency;
  skipMetadata?: boolean;
  pageSize?: number;
  pagingState?: Uint8Array;
  timestamp?: bigint;
  keyspace?: string;
  nowSeconds?: number;
}

export interface PreparedId {
  id: Uint8Array;
  resultMetadataId?: Uint8Array;
}

export interface BatchEntry {
  statement: string | PreparedId;
  values?: readonly Value[];
}

export const batchKinds = ["logged", "unlogged", "counter"] as const;

export function frame(version: number, stream: number, opcode: number, body: Uint8Array = join(), flags = 0) {
  return join(byte(version), byte(flags), short(stream), byte(opcode), int(body.length), body);
}

export function startupBody(options: Record<string, string>) {
  return list(Object.entries(options).map(([key, text]) => join(string(key), string(text))));
}

export function queryBody(version: number, text: string, parameters: Parameters = {}) {
  return join(longString(text), encodeParameters(version, parameters));
}

export function prepareBody(version: number, text: string, keyspace?: string) {
  if (version < 5) return longString(text);
  return join(longString(text), keyspace === undefined ? int(0) : join(int(1), string(keyspace)));
}

export function executeBody(version: number, prepared: PreparedId, parameters: Parameters = {}) {
  const known = version < 5 ? join() : shortBytes(prepared.resultMetadataId ?? join());
  return join(shortBytes(prepared.id), known, encodeParameters(version, parameters));
}

export function batchBody(
  version: number,
  kind: (typeof batchKinds)[number],
  entries: readonly BatchEntry[],
  parameters: Parameters = {},
) {
  const statements = entries.map(({ statement, values = [] }) => {
    const named =
      typeof statement === "string" ? [byte(0), longString(statement)] : [byte(1), shortBytes(statement.id)];
    return join(...named, list(values.map(value)));
  });
  return join(byte(batchKinds.indexOf(kind)), list(statements), encodeParameters(version, parameters));
}

function encodeParameters(version: number, parameters: Parameters) {
  const { values, pageSize, pagingState, serialConsistency, timestamp, keyspace, nowSeconds } = parameters;
  const level = (name: Consistency) => short(consistencyLevels.indexOf(name));
  const byName = values !== undefined && !Array.isArray(values);
  // In the order of their flags.
  const fields = [
    values && list(Object.entries(values).map(([name, bytes]) => join(byName ? string(name) : join(), value(bytes)))),
    parameters.skipMetadata && join(),
    pageSize !== undefined && int(pageSize),
    pagingState && value(pagingState),
    serialConsistency && level(serialConsistency),
    timestamp !== undefined && long(timestamp),
    byName && join(),
    keyspace !== undefined && string(keyspace),
    nowSeconds !== undefined && int(nowSeconds),
  ];
  const flags = fields.reduce((sum, field, bit) => sum | (field ? 1 << bit : 0), 0);
  const present = fields.filter((field) => field instanceof Uint8Array);
  return join(level(parameters.consistency ?? "ONE"), version < 5 ? byte(flags) : int(flags), ...present);
}
