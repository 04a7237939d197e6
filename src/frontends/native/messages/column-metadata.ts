/** The description of a result's columns or a statement's markers, encoded once for each array and version. */
import type { ColumnSpec } from "../../../query/result.ts";
import { BodyWriter } from "../wire/body-writer.ts";
import { writeType } from "./type-options.ts";

export const metadataFlags = { oneTable: 0x01, morePages: 0x02, noMetadata: 0x04, changed: 0x08 } as const;

export interface ColumnMetadata {
  readonly flags: number;
  readonly specs: Uint8Array;
  /** A digest of the specs, by which a version 5 client says what it knows. */
  readonly id: Uint8Array;
}

export class ColumnMetadataCache {
  readonly #byColumns = new WeakMap<readonly ColumnSpec[], ColumnMetadata[]>();

  get(columns: readonly ColumnSpec[], version: number): ColumnMetadata {
    let byVersion = this.#byColumns.get(columns);
    if (!byVersion) {
      byVersion = [];
      this.#byColumns.set(columns, byVersion);
    }
    byVersion[version] ??= encode(columns, version);
    return byVersion[version];
  }
}

function encode(columns: readonly ColumnSpec[], version: number): ColumnMetadata {
  const body = new BodyWriter();
  const [first] = columns;
  const oneTable =
    first && columns.every(({ keyspace, table }) => keyspace === first.keyspace && table === first.table);
  for (const [index, column] of columns.entries()) {
    if (index === 0 || !oneTable) {
      body.string(column.keyspace);
      body.string(column.table);
    }
    body.string(column.name);
    writeType(body, column.type, version);
  }
  const specs = body.view();
  return { flags: oneTable ? metadataFlags.oneTable : 0, specs, id: Bun.CryptoHasher.hash("md5", specs) };
}
