/** What the builders encode, the TypeScript decoders must give back. */
import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { copyOf } from "../../../src/model/byte-span.ts";
import { storageIdBytes } from "../../../src/model/data/mutation.ts";
import {
  cellsOf,
  clusteringOfRow,
  elementOf,
  splitEntries,
  tombstoneAfter,
} from "../../../src/model/data/stored/entry.ts";
import {
  decodeClustering,
  decodePartitionKey,
  keyInPartition,
  tokenOfKey,
  weightOfBound,
} from "../../../src/model/data/stored/key.ts";
import { Table } from "../../../src/model/schema/table.ts";
import { comparatorOf } from "../../../src/model/types/compare.ts";
import { types } from "../../../src/model/types/cql-type.ts";
import { mapOf } from "../../../src/model/types/type-relations.ts";
import { Engine } from "../../../src/storage/engine/engine.ts";
import { defineTable, engineModule, int, setKey } from "../../support/storage/engine.ts";
import { compositeType, keyableTypes, valueOfType } from "../../wasm/arbitrary-values.ts";

const { builders } = new Engine(engineModule, 16 << 20);
const { mutation } = builders;
const runs = { seed: 5, numRuns: Number(process.env.STORED_RUNS ?? 500) };
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const finish = () => [...splitEntries(copyOf(mutation.finish()).subarray(storageIdBytes))];

const component = fc.oneof(fc.constantFrom(...keyableTypes), compositeType).chain((type) =>
  fc.record({
    type: fc.constant(type),
    descending: fc.boolean(),
    value: fc.oneof({ weight: 9, arbitrary: valueOfType(type) }, fc.constant(Buffer.alloc(0))),
  }),
);
const timestamp = fc.bigInt(2n - 2n ** 63n, 2n ** 63n - 1n);

test("keys", () => {
  const partitionKey = fc.array(fc.uint8Array({ minLength: 1 }), { minLength: 1, maxLength: 3 });
  const clusteringKey = fc.array(component, { minLength: 1, maxLength: 3 });
  const property = fc.property(partitionKey, clusteringKey, timestamp, (partition, components, timestamp) => {
    const columns = [
      ...partition.map((_, index) => [`p${index}`, types.blob, "partition_key"]),
      ...components.map(({ type, descending }, index) => [`c${index}`, type, "clustering", descending]),
    ];
    const table = new Table(defineTable(columns), 1);
    const values = components.map(({ value }) => value);
    setKey(builders, table, partition, values);
    mutation.begin(table, timestamp, 0, 77);
    mutation.beginRangeDeletion("before");
    mutation.endRangeDeletion("after");
    mutation.beginRow();
    mutation.markLive();
    mutation.endRow();
    const [start, end, row] = finish();

    expect(tokenOfKey(row.key)).toBe(builders.key.token());
    expect(decodePartitionKey(table, row.key).map(hex)).toEqual(partition.map(hex));
    expect(clusteringOfRow(table, row).map(hex)).toEqual(values.map(hex));
    expect([start, end].map(tombstoneAfter)).toEqual([{ timestamp, deletedAtSeconds: 77 }, undefined]);
    const bound = decodeClustering(table, start.key);
    const orders = components.map(({ type, value }, index) => Math.abs(comparatorOf(type)(value, bound[index])));
    expect(orders).toEqual(components.map(() => 0));

    // Read repair cuts a deletion just before a row, or just past any key.
    const beforeRow = Buffer.concat([row.key.subarray(0, -1), Uint8Array.of(0x37)]);
    const past = (key) => Buffer.concat([key, Uint8Array.of(0)]);
    const bounds = [start.key, past(start.key), beforeRow, past(beforeRow), past(row.key), end.key, past(end.key)];
    for (const key of bounds) expect(decodeClustering(table, key).map(hex)).toEqual(bound.map(hex));
    expect(bounds.map(weightOfBound)).toEqual([-1, -1, -1, -1, 1, 1, 1]);
    for (const key of [0x01, 0x0f, 0x10, 0x11].map((byte) => past(keyInPartition(row.key, byte)))) {
      expect([decodeClustering(table, key), weightOfBound(key)]).toEqual([[], -1]);
    }
  });
  return fc.assert(property, runs);
});

test("cells and elements", () => {
  const value = fc.uint8Array({ maxLength: 200 });
  const property = fc.property(component, value, timestamp, fc.nat(9), (key, value, timestamp, ttlSeconds) => {
    const map = mapOf(key.type, types.blob);
    const columns = [
      ["p", types.int, "partition_key"],
      ["v", types.blob],
      ["kept", map],
      ["removed", map],
    ];
    const table = new Table(defineTable(columns), 1);
    const [v, kept, removed] = ["v", "kept", "removed"].map((name) => table.column(name));
    setKey(builders, table, [int(1)]);
    mutation.begin(table, timestamp, ttlSeconds, 77);
    mutation.beginRow();
    mutation.setCell(v, value, 0, value.length);
    mutation.clearElements(kept);
    mutation.setElement(kept, key.value, value);
    mutation.deleteElement(removed, key.value);
    mutation.endRow();
    const cells = [...cellsOf(finish()[0])];

    const expiry = ttlSeconds ? { ttlSeconds, atSeconds: 77 + ttlSeconds } : undefined;
    expect(cells.map((cell) => [cell.columnId, cell.timestamp, cell.deletedAtSeconds, cell.expiry])).toEqual([
      [v.id, timestamp, undefined, expiry],
      [kept.id, timestamp - 1n, 77, undefined],
      [kept.id, timestamp, undefined, expiry],
      [removed.id, timestamp, 77, undefined],
    ]);
    const element = elementOf(kept, cells[2]);
    expect([cells[0].value, element.key, element.value].map(hex)).toEqual([value, key.value, value].map(hex));
    expect(Math.abs(comparatorOf(key.type)(elementOf(removed, cells[3]).key, key.value))).toBe(0);
  });
  return fc.assert(property, runs);
});
