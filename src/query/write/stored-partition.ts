/** The read that comes before a write: of the values that conditions test, and of the lists that change in place. */

import type { Builders } from "../../model/data/builders.ts";
import { decodeElements, decodeRows, type Row } from "../../model/data/page-rows.ts";
import { compileProjection } from "../../model/data/projection.ts";
import { type Output, type Page, type Projection, type ReadCommand, unlimited } from "../../model/data/read.ts";
import { findSorted } from "../../model/find-sorted.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import type { Value } from "../../model/types/scalars.ts";
import type { BoundValues } from "../request.ts";
import { bytesOfPart, type Key, loadClustering, loadPartitionKey } from "../restrictions/keys.ts";
import { storageOrderOf } from "../restrictions/storage-order.ts";
import type { BoundWrite } from "./bound-write.ts";
import { readsList } from "./operation.ts";
import type { WritePlan } from "./write-plan.ts";

export interface ListCell {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
}

export interface StoredRow {
  /** Of a key column, or of one that the read was made for. */
  value(column: Column): Value;
  /** None for a list that no operation reads. */
  listCells(column: Column): ListCell[];
}

export interface StoredPartition {
  /** Shows the partition key and the static columns. Undefined if the read found nothing at all. */
  readonly staticRow: StoredRow | undefined;
  row(key: Key, values: BoundValues): StoredRow | undefined;
}

export class PartitionRead {
  readonly #table: Table;
  readonly #columns: readonly Column[];
  readonly #lists: readonly Column[];
  readonly #projection: Projection;

  constructor(table: Table, columns: readonly Column[], plans: readonly WritePlan[]) {
    this.#table = table;
    // The clustering key leads, so that its columns' positions are their places in a row.
    this.#columns = [...new Set([...table.clusteringKey, ...columns])];
    this.#lists = [...new Set(plans.flatMap(listsReadBy))];
    const outputs = [
      ...this.#columns.map((column): Output => ({ kind: "value", column })),
      ...this.#lists.map((column): Output => ({ kind: "elements", column })),
    ];
    this.#projection = compileProjection(table, outputs, true);
  }

  /** Reads the rows that the writes need. If they need none, the partition's first row brings the static cells. */
  command({ key, read }: Builders, writes: readonly BoundWrite[], partition: Key, nowSeconds: number): ReadCommand {
    loadPartitionKey(key, partition, (writes[0] as BoundWrite).values);
    read.beginPartition(this.#table, this.#projection, false);
    const readers = writes.filter(({ plan }) => readsRows(plan));
    for (const { rows, values } of readers) {
      for (const row of rows) {
        loadClustering(key, this.#table, row, values);
        read.beginSlice("before");
        read.endSlice("after");
      }
    }
    const rows = readers.length > 0 ? unlimited : 1;
    return read.finish(
      { rows, rowsPerPartition: unlimited, bytes: unlimited, tombstones: unlimited },
      nowSeconds,
      undefined,
    );
  }

  /** Valid as long as the page is. */
  decode(page: Page): StoredPartition {
    const rows = decodeRows(page, this.#columns.length + this.#lists.length);
    const compare = storageOrderOf(this.#table.clusteringKey);
    const [first] = rows;
    const isShared = ({ kind }: Column) => kind === "partition_key" || kind === "static";
    return {
      staticRow: first && this.#view(first, isShared),
      row: (key, values) => {
        const wanted = key.map((part) => bytesOfPart(part, values));
        const found = findSorted(rows, (row) => compare(row, wanted));
        return found && this.#view(found, () => true);
      },
    };
  }

  #view(row: Row, shows: (column: Column) => boolean): StoredRow {
    return {
      value: (column) => (shows(column) ? (row[this.#columns.indexOf(column)] ?? null) : null),
      listCells: (column) => {
        const index = this.#lists.indexOf(column);
        return index < 0 ? [] : decodeElements(row[this.#columns.length + index] ?? null);
      },
    };
  }
}

function listsReadBy({ operations }: WritePlan): Column[] {
  return operations.filter(readsList).map(({ column }) => column);
}

function readsRows(plan: WritePlan): boolean {
  return plan.condition?.readsRow || listsReadBy(plan).some(({ kind }) => kind === "regular");
}
