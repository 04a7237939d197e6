/** A conditional statement, or a batch that holds one: all of it is applied if every condition holds, or else none. */
import { spanOf } from "../../model/byte-span.ts";
import type { Mutation, Timestamp } from "../../model/data/builders.ts";
import { keepPage, type Page } from "../../model/data/read.ts";
import { assert, invalid } from "../../model/errors.ts";
import type { Column, Table } from "../../model/schema/table.ts";
import { packTuple } from "../../model/types/composites.ts";
import { types } from "../../model/types/cql-type.ts";
import { encodeBoolean } from "../../model/types/scalars.ts";
import type { QueryContext } from "../context.ts";
import type { RowReader } from "../expression/evaluate.ts";
import type { Request } from "../request.ts";
import type { Key } from "../restrictions/keys.ts";
import type { ColumnSpec, RowsResult } from "../result.ts";
import type { BoundWrite } from "./bound-write.ts";
import { bindComparison } from "./condition.ts";
import { MutationSet, nameOfKey } from "./mutation-set.ts";
import { MutationWriter, nowSecondsOf } from "./mutation-writer.ts";
import { PartitionRead, type StoredPartition, type StoredRow } from "./stored-partition.ts";
import type { WritePlan } from "./write-plan.ts";

/** Every statement of a batch may show the same large row. */
const maxResultBytes = 32 * 1024 * 1024;

export class ConditionalGroup {
  readonly resultColumns: readonly ColumnSpec[];
  readonly #context: QueryContext;
  /** The result shows the old values of these. */
  readonly #shown: readonly Column[];
  readonly #read: PartitionRead;

  /** A batch's rows also show their primary key. */
  constructor(context: QueryContext, plans: readonly WritePlan[], form: "statement" | "batch") {
    const { table } = plans[0] as WritePlan;
    if (plans.some((plan) => plan.table !== table)) throw invalid("Batch with conditions cannot span multiple tables");
    const tested = new Set(plans.flatMap(testedColumns));
    this.#context = context;
    this.#shown = table.columns.filter((column) => tested.has(column) || (form === "batch" && column.position >= 0));
    this.#read = new PartitionRead(table, [...this.#shown, ...table.staticColumns], plans);
    this.resultColumns = [{ name: "[applied]", type: types.boolean }, ...this.#shown].map(({ name, type }) => ({
      keyspace: table.keyspace,
      table: table.name,
      name,
      type,
    }));
  }

  async execute(writes: readonly BoundWrite[], request: Request): Promise<RowsResult> {
    const { builders, coordinator } = this.#context;
    const partition = onlyPartitionOf(writes);
    checkExistenceTests(writes);
    const tests = writes.map(bindCondition);
    const nowSeconds = nowSecondsOf(this.#context, request);
    let result: RowsResult | undefined;

    const decide = (page: Page, timestamp: Timestamp): readonly Mutation[] => {
      const stored = this.#read.decode(keepPage(page));
      const applies = tests.every((test) => test(stored));
      result = this.#resultOf(applies, writes, stored);
      if (!applies) return [];
      const writer = new MutationWriter(this.#context, timestamp, nowSeconds);
      const set = new MutationSet();
      for (const write of writes) set.add(writer.build(write, write.partitions[0] as Key, stored));
      return set.mutations;
    };

    await coordinator.compareAndSet(this.#read.command(builders, writes, partition, nowSeconds), request, decide);
    assert(result, "a conditional write has been decided when it completes");
    return result;
  }

  #resultOf(applied: boolean, writes: readonly BoundWrite[], stored: StoredPartition): RowsResult {
    const cells = writes.flatMap((write) => {
      const row = oldRowOf(write, stored);
      return [encodeBoolean(applied), ...this.#shown.map((column) => row?.value(column) ?? null)];
    });
    if (cells.reduce((bytes, cell) => bytes + 4 + (cell?.length ?? 0), 0) > maxResultBytes) {
      throw invalid(`The old values that a conditional write returns may have at most ${maxResultBytes} bytes`);
    }
    const rows = spanOf(packTuple(cells));
    return { kind: "rows", ...rows, columns: this.resultColumns, rowCount: writes.length, pagingState: undefined };
  }
}

function testedColumns({ table, condition }: WritePlan): readonly Column[] {
  if (condition === undefined) return [];
  return condition.kind === "relations" ? condition.comparisons.map(({ columns }) => columns[0]) : table.columns;
}

function onlyPartitionOf(writes: readonly BoundWrite[]): Key {
  const names = writes.map(({ partitions: [partition, another], values }) => {
    if (!partition) throw invalid("The WHERE clause of a conditional write must name a row, but it names none");
    if (another) throw invalid("IN on the partition key is not supported in a batch with conditions");
    return nameOfKey(partition, values);
  });
  if (new Set(names).size > 1) throw invalid("Batch with conditions cannot span multiple partitions");
  return writes[0]?.partitions[0] as Key;
}

/** Such a batch could never apply. */
function checkExistenceTests(writes: readonly BoundWrite[]): void {
  const rowsTested = (kind: "exists" | "not-exists") =>
    writes
      .filter(({ plan }) => plan.condition?.kind === kind)
      .map(({ rows, values }) => nameOfKey(rows[0] as Key, values));
  if (new Set(rowsTested("exists")).isDisjointFrom(new Set(rowsTested("not-exists")))) return;
  throw invalid("Cannot mix IF EXISTS and IF NOT EXISTS conditions for the same row");
}

function bindCondition(write: BoundWrite): (stored: StoredPartition) => boolean {
  const { table, condition } = write.plan;
  if (condition === undefined) return () => true;
  if (condition.kind !== "relations") {
    const exists = (stored: StoredPartition) =>
      condition.readsRow ? namedRowOf(write, stored) !== undefined : hasStaticCells(table, stored);
    return (stored) => exists(stored) === (condition.kind === "exists");
  }
  const tests = condition.comparisons.map((comparison) => bindComparison(comparison, write.values));
  return (stored) => {
    const row = oldRowOf(write, stored);
    const reader: RowReader = (input) => (row && input.kind === "column" ? row.value(input.column) : null);
    return tests.every((test) => test(reader));
  };
}

function namesNoRow({ plan, rows: [row] }: BoundWrite): boolean {
  return row === undefined || (row.length === 0 && plan.table.clusteringKey.length > 0);
}

function namedRowOf(write: BoundWrite, stored: StoredPartition): StoredRow | undefined {
  return namesNoRow(write) ? undefined : stored.row(write.rows[0] as Key, write.values);
}

/** Where the row is missing, the partition's static cells stand in for it. */
function oldRowOf(write: BoundWrite, stored: StoredPartition): StoredRow | undefined {
  const showsStatic = namesNoRow(write) || hasStaticCells(write.plan.table, stored);
  return namedRowOf(write, stored) ?? (showsStatic ? stored.staticRow : undefined);
}

function hasStaticCells(table: Table, { staticRow }: StoredPartition): boolean {
  return staticRow !== undefined && table.staticColumns.some((column) => staticRow.value(column) !== null);
}
