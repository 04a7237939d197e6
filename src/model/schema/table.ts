/** A table's definition, which is plain data, and the immutable `Table` that indexes it for requests. */
import { elementOrderOf, type KeyOrder, keyOrderOf } from "../data/key-order.ts";
import type { CqlType } from "../types/cql-type.ts";
import type { TableOptions } from "./table-options.ts";

/** Lower ids name the cells in which the row format keeps a row's own state. */
export const firstColumnId = 3;

export type ColumnKind = "partition_key" | "clustering" | "static" | "regular";

export interface ColumnDefinition {
  /** Names the column in stored rows. A column that is added again gets a new one, unless its drop spared cells. */
  readonly id: number;
  readonly name: string;
  readonly type: CqlType;
  readonly kind: ColumnKind;
  readonly descending: boolean;
}

export interface DroppedColumn extends ColumnDefinition {
  readonly droppedAtMs: number;
  /** In decimal. The drop had USING TIMESTAMP, and spares the later cells. */
  readonly upToTimestamp?: string;
}

export interface TableDefinition {
  /** A UUID. */
  readonly id: string;
  readonly keyspace: string;
  readonly name: string;
  /** Key columns stand in key order. */
  readonly columns: readonly ColumnDefinition[];
  /** Each id once, in the order of dropping. */
  readonly droppedColumns: readonly DroppedColumn[];
  readonly compactStorage: boolean;
  readonly options: TableOptions;
}

export interface Column extends ColumnDefinition {
  /** The place in the partition or clustering key; -1 for other columns. */
  readonly position: number;
  /** How the engine orders a clustering column's values, or the element keys of a multi-cell column. */
  readonly order: KeyOrder;
}

export class Table {
  readonly definition: TableDefinition;
  /** Names the table's data in mutations and on disk. Never reused: TRUNCATE takes a new one. */
  readonly storageId: number;
  readonly keyspace: string;
  readonly name: string;
  readonly options: TableOptions;
  readonly partitionKey: readonly Column[];
  readonly clusteringKey: readonly Column[];
  readonly staticColumns: readonly Column[];
  readonly regularColumns: readonly Column[];
  /** In the order of `SELECT *`. */
  readonly columns: readonly Column[];
  readonly hasCounters: boolean;
  readonly #columnsByName: ReadonlyMap<string, Column>;

  constructor(definition: TableDefinition, storageId: number) {
    this.definition = definition;
    this.storageId = storageId;
    this.keyspace = definition.keyspace;
    this.name = definition.name;
    this.options = definition.options;
    this.partitionKey = keyColumns(definition, "partition_key");
    this.clusteringKey = keyColumns(definition, "clustering");
    this.staticColumns = valueColumns(definition, "static");
    this.regularColumns = valueColumns(definition, "regular");
    this.columns = [...this.partitionKey, ...this.clusteringKey, ...this.staticColumns, ...this.regularColumns];
    this.hasCounters = this.columns.some((column) => column.type.kind === "counter");
    this.#columnsByName = new Map(this.columns.map((column) => [column.name, column]));
  }

  column(name: string): Column | undefined {
    return this.#columnsByName.get(name);
  }
}

function keyColumns(table: TableDefinition, kind: ColumnKind): Column[] {
  return table.columns
    .filter((column) => column.kind === kind)
    .map((column, position) => toColumn(column, position, keyOrderOf(column.type, column.descending)));
}

function valueColumns(table: TableDefinition, kind: ColumnKind): Column[] {
  return table.columns
    .filter((column) => column.kind === kind)
    .sort((left, right) => Buffer.compare(Buffer.from(left.name), Buffer.from(right.name)))
    .map((column) => toColumn(column, -1, elementOrderOf(column.type)));
}

/** Spelled out, so that all columns share one object shape. */
function toColumn({ id, name, type, kind, descending }: ColumnDefinition, position: number, order: KeyOrder): Column {
  return { id, name, type, kind, descending, position, order };
}
