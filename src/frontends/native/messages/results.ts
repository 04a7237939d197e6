/** The bodies of RESULT messages. */
import type { Prepared } from "../../../query/processor.ts";
import type { Result, RowsResult, SchemaChange } from "../../../query/result.ts";
import type { BodyWriter } from "../wire/body-writer.ts";
import { type ColumnMetadataCache, metadataFlags } from "./column-metadata.ts";
import { conditionalStatementMark } from "./extensions.ts";
import type { NativeRequest } from "./request.ts";

const resultKinds = { void: 1, rows: 2, setKeyspace: 3, prepared: 4, schemaChange: 5 } as const;

export function writeResult(
  body: BodyWriter,
  result: Result,
  request: NativeRequest,
  cache: ColumnMetadataCache,
): void {
  if (result.kind === "void") {
    body.int(resultKinds.void);
  } else if (result.kind === "rows") {
    writeRows(body, result, request, cache);
  } else if (result.kind === "set-keyspace") {
    body.int(resultKinds.setKeyspace);
    body.string(result.keyspace);
  } else {
    body.int(resultKinds.schemaChange);
    writeSchemaChange(body, result);
  }
}

function writeRows(body: BodyWriter, rows: RowsResult, request: NativeRequest, cache: ColumnMetadataCache): void {
  const needless = request.skipsMetadata && !request.hasResultMetadataId;
  const metadata = needless ? undefined : cache.get(rows.columns, request.version);
  const changed = metadata !== undefined && request.hasResultMetadataId && !request.knowsResultMetadata(metadata.id);
  const described = metadata !== undefined && (changed || !request.skipsMetadata);
  body.int(resultKinds.rows);
  body.int(
    (described ? metadata.flags : metadataFlags.noMetadata) |
      (changed ? metadataFlags.changed : 0) |
      (rows.pagingState ? metadataFlags.morePages : 0),
  );
  body.int(rows.columns.length);
  if (rows.pagingState) body.intBytes(rows.pagingState);
  if (changed) body.shortBytes(metadata.id);
  if (described) body.raw(metadata.specs);
  body.int(rows.rowCount);
  body.raw(rows.bytes, rows.start, rows.length);
}

export function writePrepared(
  body: BodyWriter,
  { id, statement }: Prepared,
  client: { readonly version: number; readonly marksConditionals: boolean },
  cache: ColumnMetadataCache,
): void {
  const variables = cache.get(statement.variables, client.version);
  const results = cache.get(statement.resultColumns, client.version);
  body.int(resultKinds.prepared);
  body.shortBytes(id);
  if (client.version >= 5) body.shortBytes(results.id);

  body.int(variables.flags | (statement.conditional && client.marksConditionals ? conditionalStatementMark : 0));
  body.int(statement.variables.length);
  if (client.version >= 4) {
    body.int(statement.partitionKeyIndexes.length);
    for (const index of statement.partitionKeyIndexes) body.short(index);
  }
  body.raw(variables.specs);

  body.int(statement.resultColumns.length > 0 ? results.flags : metadataFlags.noMetadata);
  body.int(statement.resultColumns.length);
  body.raw(results.specs);
}

export function writeSchemaChange(body: BodyWriter, { change, target, keyspace, name }: SchemaChange): void {
  body.string(change);
  body.string(target);
  body.string(keyspace);
  if (name !== undefined) body.string(name);
}
