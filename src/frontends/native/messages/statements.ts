/** Reads the statements that EXECUTE and BATCH messages name. */
import { protocolError } from "../../../model/errors.ts";
import type { Batch, Prepared, QueryProcessor } from "../../../query/processor.ts";
import type { BodyReader } from "../wire/body-reader.ts";
import { readSpans } from "./request.ts";

/** In the order of their codes. */
const batchKinds = ["logged", "unlogged", "counter"] as const;
const statementKinds = { text: 0, prepared: 1 } as const;

export function readBatch(body: BodyReader, version: number, processor: QueryProcessor): Batch {
  const code = body.byte();
  const kind = batchKinds[code];
  if (!kind) throw protocolError(`Invalid BATCH message type ${code}`);
  const entries: Batch["entries"][number][] = [];
  for (let left = body.short(); left > 0; left--) {
    const statement = readStatement(body, processor);
    const spans = readSpans(body, version, undefined);
    entries.push({ statement, values: { bytes: body.bytes, spans, names: undefined } });
  }
  return { kind, entries };
}

export function readPrepared(body: BodyReader, processor: QueryProcessor): Prepared {
  const length = body.short();
  return processor.find(body.bytes, body.skip(length), length);
}

function readStatement(body: BodyReader, processor: QueryProcessor): string | Prepared {
  const kind = body.byte();
  if (kind === statementKinds.text) return body.longString();
  if (kind === statementKinds.prepared) return readPrepared(body, processor);
  throw protocolError(`Invalid query kind ${kind} in a BATCH message: it must be 0 or 1`);
}
