/** The little of native protocol v4 that the benchmark speaks. It shares no code with the server that it measures. */

export const headerBytes = 9;
export const opcodes = { error: 0, startup: 1, query: 7, result: 8, prepare: 9, execute: 10 } as const;

const version = 4;
export const consistencies = { one: 1, quorum: 4 } as const;
const withValues = 1;
const skipMetadata = 2;
const withPageSize = 4;
const withPagingState = 8;

export function startupFrame(): Buffer {
  return frame(opcodes.startup, short(1), shortBytes(Buffer.from("CQL_VERSION")), shortBytes(Buffer.from("3.0.0")));
}

export function queryFrame(statement: string): Buffer {
  return frame(opcodes.query, longBytes(Buffer.from(statement)), short(consistencies.one), Buffer.of(0));
}

export function prepareFrame(statement: string): Buffer {
  return frame(opcodes.prepare, longBytes(Buffer.from(statement)));
}

/** The values are zeros of these lengths, each after its four-byte length, at the very end of the frame. */
export function executeFrame(preparedId: Buffer, valueLengths: readonly number[], consistency: number): Buffer {
  const parameters = [short(consistency), Buffer.of(withValues | skipMetadata), short(valueLengths.length)];
  const values = valueLengths.map((length) => longBytes(Buffer.alloc(length)));
  return frame(opcodes.execute, shortBytes(preparedId), ...parameters, ...values);
}

/** Asks for one page of a statement that takes no values. */
export function pageFrame(preparedId: Buffer, pageRows: number, pagingState: Buffer | undefined): Buffer {
  const flags = skipMetadata | withPageSize | (pagingState ? withPagingState : 0);
  const paging = [short(pageRows >>> 16), short(pageRows), ...(pagingState ? [longBytes(pagingState)] : [])];
  return frame(opcodes.execute, shortBytes(preparedId), short(consistencies.one), Buffer.of(flags), ...paging);
}

/** The response at the start of the bytes, if all of it is there. */
export function responseIn(bytes: Buffer): { opcode: number; body: Buffer; end: number } | undefined {
  const end = bytes.length < headerBytes ? Infinity : headerBytes + bytes.readInt32BE(5);
  if (end > bytes.length) return undefined;
  let start = headerBytes;
  const hasWarnings = (bytes.readUInt8(1) & 8) !== 0;
  if (hasWarnings) {
    start += 2;
    for (let left = bytes.readUInt16BE(headerBytes); left > 0; left--) start += 2 + bytes.readUInt16BE(start);
  }
  return { opcode: bytes.readUInt8(4), body: bytes.subarray(start, end), end };
}

export function errorIn(body: Buffer): Error {
  const message = body.toString("utf8", 6, 6 + body.readUInt16BE(4));
  return new Error(`The server answered with error 0x${body.readInt32BE(0).toString(16)}: ${message}`);
}

function frame(opcode: number, ...parts: Buffer[]): Buffer {
  return Buffer.concat([Buffer.of(version, 0, 0, 0, opcode), longBytes(Buffer.concat(parts))]);
}

function short(value: number): Buffer {
  return Buffer.of(value >>> 8, value);
}

function shortBytes(bytes: Buffer): Buffer {
  return Buffer.concat([short(bytes.length), bytes]);
}

function longBytes(bytes: Buffer): Buffer {
  return Buffer.concat([short(bytes.length >>> 16), short(bytes.length), bytes]);
}
