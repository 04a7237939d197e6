/**
 * One request, from its frame to its answer. It is also its own bound values and its own completion, so an execution
 * allocates this object and the array of its spans, and nothing else.
 */

import type { Tablet } from "../../../model/cluster/tablet-map.ts";
import type { Completion } from "../../../model/completion.ts";
import { type Consistency, consistencyLevels } from "../../../model/consistency.ts";
import type { Timestamp } from "../../../model/data/builders.ts";
import { protocolError } from "../../../model/errors.ts";
import { maxTimestamp, noTimestamp, readTimestamp } from "../../../model/timestamp.ts";
import { type BoundValues, nullLength, type Request, unsetLength } from "../../../query/request.ts";
import type { Result } from "../../../query/result.ts";
import type { BodyReader } from "../wire/body-reader.ts";

export interface Answerer {
  succeed(request: NativeRequest, result: Result): void;
  fail(request: NativeRequest, error: unknown): void;
}

const parameterFlags = {
  values: 0x01,
  skipMetadata: 0x02,
  pageSize: 0x04,
  pagingState: 0x08,
  serialConsistency: 0x10,
  timestamp: 0x20,
  names: 0x40,
  keyspace: 0x80,
  nowSeconds: 0x100,
} as const;

const flagsBeforeVersion5 = 0x7f;
const flagsOfBatches = ~0x0f;
const maxWarnings = 32;
const noSpans: readonly number[] = [];

export class NativeRequest implements Request, BoundValues, Completion<Result> {
  readonly version: number;
  readonly stream: number;
  /** What it counts for among the bytes in flight. */
  readonly size: number;
  answered = false;

  values: BoundValues = this;
  readonly bytes: Uint8Array;
  spans = noSpans;
  names: string[] | undefined = undefined;

  keyspace: string | undefined;
  consistency: Consistency = "ONE";
  serialConsistency: Consistency = "SERIAL";
  pageSize = 0;
  pagingState: Uint8Array | undefined = undefined;
  timestamp: Timestamp | undefined = undefined;
  nowSeconds: number | undefined = undefined;
  timeoutMs: number | undefined = undefined;

  skipsMetadata = false;
  /** Whether the client chose this shard by the key, and wants to hear if it chose wrongly. */
  routed = false;
  misroutedTo: Tablet | undefined = undefined;
  warnings: string[] | undefined = undefined;

  readonly #answerer: Answerer;
  /** Where the result metadata id stands in `bytes`, with its length. */
  #resultMetadataIdAt = -1;

  constructor(answerer: Answerer, version: number, stream: number, body: BodyReader, keyspace: string | undefined) {
    this.#answerer = answerer;
    this.version = version;
    this.stream = stream;
    this.size = body.remaining;
    this.bytes = body.bytes;
    this.keyspace = keyspace;
  }

  succeed(result: Result): void {
    this.#answerer.succeed(this, result);
  }

  fail(error: unknown): void {
    this.#answerer.fail(this, error);
  }

  warn(message: string): void {
    this.warnings ??= [];
    if (this.warnings.length < maxWarnings && !this.warnings.includes(message)) this.warnings.push(message);
  }

  get hasResultMetadataId(): boolean {
    return this.#resultMetadataIdAt >= 0;
  }

  knowsResultMetadata(id: Uint8Array): boolean {
    const at = this.#resultMetadataIdAt;
    if (this.bytes[at] !== 0 || this.bytes[at + 1] !== id.length) return false;
    for (let index = 0; index < id.length; index++) if (this.bytes[at + 2 + index] !== id[index]) return false;
    return true;
  }

  readResultMetadataId(body: BodyReader): void {
    this.#resultMetadataIdAt = body.skip(body.short()) - 2;
  }

  /** The end of a QUERY or an EXECUTE. */
  readParameters(body: BodyReader): void {
    this.consistency = readConsistency(body);
    this.#readOptions(body, this.#readFlags(body));
  }

  readBatchParameters(body: BodyReader): void {
    this.consistency = readConsistency(body);
    const flags = this.#readFlags(body);
    // The flag comes after the values that it describes, so no server can honour it.
    if (flags & parameterFlags.names) throw protocolError("Values in a batch cannot be bound by name");
    this.#readOptions(body, flags & flagsOfBatches);
  }

  #readFlags(body: BodyReader): number {
    return this.version >= 5 ? body.int() : body.byte() & flagsBeforeVersion5;
  }

  #readOptions(body: BodyReader, flags: number): void {
    if (flags & parameterFlags.values) {
      if (flags & parameterFlags.names) this.names = [];
      this.spans = readSpans(body, this.version, this.names);
    }
    this.skipsMetadata = (flags & parameterFlags.skipMetadata) !== 0;
    if (flags & parameterFlags.pageSize) this.pageSize = Math.max(body.int(), 0);
    if (flags & parameterFlags.pagingState) this.pagingState = body.nullableBytes();
    if (flags & parameterFlags.serialConsistency) this.serialConsistency = readConsistency(body);
    if (flags & parameterFlags.timestamp) this.timestamp = readDefaultTimestamp(body);
    if (flags & parameterFlags.keyspace) this.keyspace = body.string();
    if (flags & parameterFlags.nowSeconds) this.nowSeconds = body.int();
  }
}

/** Reads a counted list of values. With `names`, each has its name before it, which is added there. */
export function readSpans(body: BodyReader, version: number, names: string[] | undefined): number[] {
  const count = body.short();
  if (count * 4 > body.remaining) throw protocolError(`Malformed frame: it is too short for ${count} values`);
  const spans = new Array<number>(2 * count);
  for (let index = 0; index < spans.length; index += 2) {
    names?.push(body.string());
    const length = body.int();
    spans[index] = body.skip(Math.max(length, 0));
    spans[index + 1] = length >= nullLength ? length : absentLength(length, version);
  }
  return spans;
}

function absentLength(length: number, version: number): number {
  if (version < 4) return nullLength;
  if (length !== unsetLength) throw protocolError(`Malformed frame: a value has the length ${length}`);
  return unsetLength;
}

function readConsistency(body: BodyReader): Consistency {
  const code = body.short();
  const consistency = consistencyLevels[code];
  if (consistency === undefined) throw protocolError(`Unknown code ${code} for a consistency level`);
  return consistency;
}

function readDefaultTimestamp(body: BodyReader): Timestamp {
  const timestamp = readTimestamp(body.bytes, body.skip(8));
  if (typeof timestamp === "bigint" && timestamp === noTimestamp) {
    throw protocolError(`Out of bound timestamp, must be in [${noTimestamp + 1n}, ${maxTimestamp}]`);
  }
  return timestamp;
}
