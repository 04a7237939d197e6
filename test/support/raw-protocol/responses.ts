/** Decodes response frames. Values stay bytes; collections and user types are reported as not frozen. */
import { consistencyLevels } from "../../../src/model/consistency.ts";
import type { CqlType } from "../../../src/model/types/cql-type.ts";
import { Cursor } from "./notation.ts";

const errorNames = {
  0: "ServerError",
  10: "ProtocolError",
  4096: "Unavailable",
  4097: "Overloaded",
  4352: "WriteTimeout",
  4608: "ReadTimeout",
  4864: "ReadFailure",
  5120: "FunctionFailure",
  5376: "WriteFailure",
  8192: "SyntaxError",
  8448: "Unauthorized",
  8704: "Invalid",
  8960: "ConfigurationError",
  9216: "AlreadyExists",
  9472: "Unprepared",
} as const;

/** `custom` is a class name for which there is no code in this version, such as a vector's or a duration's. */
export type WireType = CqlType | { kind: "custom"; className: string };

export type Response = ReturnType<typeof decodeResponse>;

export function decodeResponse(header: Buffer, body: Buffer) {
  const [version, flags] = [header.readUInt8(0) - 0x80, header.readUInt8(1)];
  const cursor = new Cursor(body);
  const warnings = flags & 0x08 ? cursor.list(cursor.string) : [];
  const payload = Object.fromEntries(flags & 0x04 ? cursor.list(() => [cursor.string(), cursor.bytes()]) : []);
  const message = readMessage(header.readUInt8(4), cursor, version);
  if (cursor.remaining > 0)
    throw new Error(`A response of kind ${message.kind} has ${cursor.remaining} bytes too many`);
  return { version, flags, stream: header.readInt16BE(2), warnings, payload, ...message };
}

function readMessage(opcode: number, cursor: Cursor, version: number) {
  if (opcode === 0x00) return readError(cursor, version);
  if (opcode === 0x02) return { kind: "ready" } as const;
  if (opcode === 0x08) return readResult(cursor, version);
  if (opcode === 0x0c) return readEvent(cursor);
  if (opcode !== 0x06) throw new Error(`Unknown response opcode ${opcode}`);
  const options = cursor.list(() => [cursor.string(), cursor.list(cursor.string)] as const);
  return { kind: "supported", options: Object.fromEntries(options) } as const;
}

function readError(cursor: Cursor, version: number) {
  const name = errorNames[cursor.int() as keyof typeof errorNames];
  return { kind: "error", name, message: cursor.string(), details: readErrorDetails(name, cursor, version) } as const;
}

function readErrorDetails(name: string, cursor: Cursor, version: number) {
  const { string, int, short, byte, shortBytes, list } = cursor;
  if (name === "Unprepared") return { id: shortBytes() };
  if (name === "AlreadyExists") return { keyspace: string(), table: string() };
  if (name === "FunctionFailure") return { keyspace: string(), name: string(), argumentTypes: list(string) };
  if (name === "Unavailable") return { consistency: consistencyLevels[short()], required: int(), alive: int() };
  if (!/^(Read|Write)/.test(name)) return {};
  const counts = { consistency: consistencyLevels[short()], received: int(), required: int() };
  // Version 5 follows the count with the address and the reason of each replica that failed.
  const reasons = () => Object.fromEntries(list(() => [cursor.take(byte()).join("."), short()], int()));
  const failures = name.endsWith("Failure") ? { failures: version < 5 ? int() : reasons() } : {};
  if (name.startsWith("Read")) return { ...counts, ...failures, dataPresent: byte() !== 0 };
  const write = string();
  const contended = version >= 5 && name === "WriteTimeout" && write === "CAS";
  return { ...counts, ...failures, write, ...(contended && { contentions: short() }) };
}

function readResult(cursor: Cursor, version: number) {
  const kind = cursor.int();
  if (kind === 1) return { kind: "void" } as const;
  if (kind === 3) return { kind: "set-keyspace", keyspace: cursor.string() } as const;
  if (kind === 4) return readPrepared(cursor, version);
  if (kind === 5) return { kind: "schema-change", ...readSchemaChange(cursor) } as const;
  const { columnCount, ...metadata } = readResultMetadata(cursor);
  const rows = cursor.list(() => cursor.list(() => cursor.bytes(), columnCount), cursor.int());
  return { kind: "rows", ...metadata, rows } as const;
}

function readEvent(cursor: Cursor) {
  const type = cursor.string();
  if (type === "SCHEMA_CHANGE") return { kind: "event", type, ...readSchemaChange(cursor) } as const;
  const [change, address, port] = [cursor.string(), cursor.take(cursor.byte()).join("."), cursor.int()];
  return { kind: "event", type, change, address, port } as const;
}

function readSchemaChange({ string }: Cursor) {
  const [change, target, keyspace] = [string(), string(), string()];
  return { change, target, keyspace, name: target === "KEYSPACE" ? undefined : string() };
}

function readPrepared(cursor: Cursor, version: number) {
  const id = cursor.shortBytes();
  const resultMetadataId = version >= 5 ? cursor.shortBytes() : undefined;
  const [variableFlags, count] = [cursor.int() >>> 0, cursor.int()];
  const partitionKeyIndexes = version >= 4 ? cursor.list(cursor.short, cursor.int()) : [];
  const variables = readColumns(cursor, variableFlags, count);
  const { columns } = readResultMetadata(cursor);
  return { kind: "prepared", id, resultMetadataId, variableFlags, partitionKeyIndexes, variables, columns } as const;
}

/** There are no columns where the metadata was left out. */
function readResultMetadata(cursor: Cursor) {
  const [flags, columnCount] = [cursor.int(), cursor.int()];
  const pagingState = (flags & 0x02 && cursor.bytes()) || undefined;
  const newMetadataId = flags & 0x08 ? cursor.shortBytes() : undefined;
  const columns = flags & 0x04 ? [] : readColumns(cursor, flags, columnCount);
  return { columnCount, pagingState, newMetadataId, columns };
}

function readColumns(cursor: Cursor, flags: number, count: number) {
  const readTable = () => ({ keyspace: cursor.string(), table: cursor.string() });
  const shared = flags & 0x01 ? readTable() : undefined;
  return cursor.list(() => ({ ...(shared ?? readTable()), name: cursor.string(), type: readType(cursor) }), count);
}

const namesByCode = `custom ascii bigint blob boolean counter decimal double float int - timestamp uuid text varint
  timeuuid inet date time smallint tinyint duration`.split(/\s+/);

function readType(cursor: Cursor): WireType {
  const inner = () => readType(cursor) as CqlType;
  const code = cursor.short();
  if (code === 0x00) return { kind: "custom", className: cursor.string() };
  if (code === 0x20) return { kind: "list", element: inner(), frozen: false };
  if (code === 0x21) return { kind: "map", key: inner(), value: inner(), frozen: false };
  if (code === 0x22) return { kind: "set", element: inner(), frozen: false };
  if (code === 0x31) return { kind: "tuple", elements: cursor.list(inner) };
  if (code !== 0x30) return { kind: namesByCode[code] } as CqlType;
  const [keyspace, name] = [cursor.string(), cursor.string()];
  const fields = cursor.list(() => ({ name: cursor.string(), type: inner() }));
  return { kind: "udt", keyspace, name, fields, frozen: false };
}
