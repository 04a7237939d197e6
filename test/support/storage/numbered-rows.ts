/** A table whose row `n` is written once with a value made from `n`, so that any loss or mix-up shows. */
import { expect } from "bun:test";
import { maxToken, minToken } from "../../../src/model/cluster/tablet-map.ts";
import { decodeRows } from "../../../src/model/data/page-rows.ts";
import { compileProjection } from "../../../src/model/data/projection.ts";
import { types } from "../../../src/model/types/cql-type.ts";
import { defineTable, int, kept, noLimits, setKey } from "./engine.ts";

export function numberedTable(options = {}) {
  return defineTable(
    [
      ["k", types.int, "partition_key"],
      ["v", types.text],
    ],
    options,
  );
}

const textOf = (number) => `row ${number} `.repeat(1 + (number % 20));

export function writeRow(rig, number, timestamp = 1, ttlSeconds = 0) {
  return rig.write(rowMutation(rig, number, timestamp, ttlSeconds));
}

export function rowMutation(rig, number, timestamp = 1, ttlSeconds = 0) {
  const { mutation } = rig.builders;
  const value = Buffer.from(textOf(number));
  setKey(rig.builders, rig.table, [int(number)]);
  mutation.begin(rig.table, timestamp, ttlSeconds, rig.nowSeconds);
  mutation.beginRow();
  mutation.setCell(rig.table.column("v"), value, 0, value.length);
  mutation.endRow();
  return kept(mutation.finish());
}

export function deleteRow(rig, number, timestamp = 2) {
  const { mutation } = rig.builders;
  setKey(rig.builders, rig.table, [int(number)]);
  mutation.begin(rig.table, timestamp, 0, rig.nowSeconds);
  mutation.deletePartition();
  return rig.write(mutation.finish());
}

export async function writeRows(rig, from, to) {
  for (let number = from; number < to; number++) await writeRow(rig, number);
}

/** The numbers of the rows that are there, ascending, after checking each one's value. */
export async function readNumbers(rig) {
  const { read } = rig.builders;
  const outputs = rig.table.columns.map((column) => ({ kind: "value", column }));
  read.beginScan(rig.table, compileProjection(rig.table, outputs, false), minToken, maxToken);
  const rows = decodeRows(await rig.read(read.finish(noLimits, rig.nowSeconds, undefined)), 2);
  const numbers = rows.map(([key]) => Buffer.from(key).readInt32BE());
  expect(rows.map(([, value]) => Buffer.from(value).toString())).toEqual(numbers.map(textOf));
  return numbers.sort((left, right) => left - right);
}

export function range(from, to) {
  return Array.from({ length: to - from }, (_, index) => from + index);
}
