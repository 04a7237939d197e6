/**
 * A table whose rows are computed at each read. The rows pass through the engine as mutations, so they are ordered,
 * sliced and paged by the same code as stored ones, and SELECT needs no second implementation.
 */
import { copyOf, spanOf } from "../../model/byte-span.ts";
import type { Builders, Mutation } from "../../model/data/builders.ts";
import type { Page, ReadCommand } from "../../model/data/read.ts";
import { type Column, type ColumnKind, firstColumnId, Table } from "../../model/schema/table.ts";
import { defaultTableOptions } from "../../model/schema/table-options.ts";
import type { CqlType } from "../../model/types/cql-type.ts";
import { formatUuid, nameUuid } from "../../model/uuid.ts";
import type { QueryContext } from "../context.ts";
import { encodePlainValue, type PlainValue } from "./plain-value.ts";

/** By column name. A missing column is null. */
export type VirtualRow = Readonly<Record<string, PlainValue | undefined>>;

/**
 * The values that a read fixes for the leading key columns, partition key first. Rows that differ from them may be
 * left uncomputed; giving more rows than asked for is always correct.
 */
export type KeyHints = readonly Uint8Array[];

/** Applies an UPDATE or INSERT of one row. `cells` is by column name. */
export type UpdateHook = (
  context: QueryContext,
  primaryKey: readonly Uint8Array[],
  cells: ReadonlyMap<string, Uint8Array | null>,
) => Promise<void>;

type ColumnTypes = Readonly<Record<string, CqlType>>;

export interface VirtualTableSpec {
  readonly name: string;
  readonly comment: string;
  readonly partitionKey: ColumnTypes;
  readonly clusteringKey?: ColumnTypes;
  /** The clustering columns that run from greatest to least. */
  readonly descending?: readonly string[];
  /** Collections must be frozen. */
  readonly columns: ColumnTypes;
  readonly rows: (context: QueryContext, hints: KeyHints) => Iterable<VirtualRow> | Promise<Iterable<VirtualRow>>;
  readonly update?: UpdateHook;
}

const virtualStorageId = 0;

export class VirtualTable {
  /** Undefined for a read-only table. */
  readonly update: UpdateHook | undefined;
  readonly #keyspace: string;
  readonly #spec: VirtualTableSpec;
  #table: Table | undefined;

  constructor(keyspace: string, spec: VirtualTableSpec) {
    this.#keyspace = keyspace;
    this.#spec = spec;
    this.update = spec.update;
  }

  /** Built at first use, to keep it out of start-up. */
  get table(): Table {
    this.#table ??= tableOf(this.#keyspace, this.#spec);
    return this.#table;
  }

  /** The command may be the builders' own view. The page owns its bytes. */
  async read(context: QueryContext, command: ReadCommand, hints: KeyHints): Promise<Page> {
    const ownCommand = spanOf(copyOf(command));
    const rows = await this.#spec.rows(context, hints);
    return context.readTransient(mutationsOf(context.builders, this.table, rows), ownCommand);
  }
}

function tableOf(keyspace: string, spec: VirtualTableSpec): Table {
  const ofKind = (kind: ColumnKind, columns: ColumnTypes = {}) =>
    Object.entries(columns).map(([name, type]) => ({
      name,
      type,
      kind,
      descending: spec.descending?.includes(name) ?? false,
    }));
  const columns = [
    ...ofKind("partition_key", spec.partitionKey),
    ...ofKind("clustering", spec.clusteringKey),
    ...ofKind("regular", spec.columns),
  ].map((column, index) => ({ ...column, id: firstColumnId + index }));
  const { name, comment } = spec;
  const id = formatUuid(nameUuid(keyspace + name));
  const options = { ...defaultTableOptions, comment };
  return new Table(
    { id, keyspace, name, columns, droppedColumns: [], compactStorage: false, options },
    virtualStorageId,
  );
}

function* mutationsOf({ key, mutation }: Builders, table: Table, rows: Iterable<VirtualRow>): Iterable<Mutation> {
  for (const row of rows) {
    const bytesOf = (column: Column) => encodePlainValue(column.type, row[column.name] ?? "");
    key.beginPartition(table.partitionKey.length);
    for (const bytes of table.partitionKey.map(bytesOf)) key.addPartitionComponent(bytes, 0, bytes.length);
    mutation.begin(table, 1, 0, 0);
    for (const column of table.clusteringKey) {
      const bytes = bytesOf(column);
      key.addClustering(column, bytes, 0, bytes.length);
    }
    mutation.beginRow();
    mutation.markLive();
    for (const column of table.regularColumns) {
      if (row[column.name] === undefined) continue;
      const bytes = bytesOf(column);
      mutation.setCell(column, bytes, 0, bytes.length);
    }
    mutation.endRow();
    yield mutation.finish();
  }
}
