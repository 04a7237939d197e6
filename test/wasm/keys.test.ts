/** The engine's byte order against the plain comparators, which never see a comparable form. */
import { describe, expect, test } from "bun:test";
import { Murmur3Tokenizer } from "cassandra-driver/lib/tokenizer.js";
import * as fc from "fast-check";
import { decodeRows } from "../../src/model/data/page-rows.ts";
import { compileProjection } from "../../src/model/data/projection.ts";
import { Table } from "../../src/model/schema/table.ts";
import { comparatorOf } from "../../src/model/types/compare.ts";
import { unpackList } from "../../src/model/types/composites.ts";
import { types } from "../../src/model/types/cql-type.ts";
import { setOf } from "../../src/model/types/type-relations.ts";
import { Engine } from "../../src/storage/engine/engine.ts";
import { readTransient } from "../../src/storage/engine/transient-read.ts";
import { defineTable, engineModule, int, kept, noLimits, setClustering, setKey } from "../support/storage/engine.ts";
import { compositeType, keyableTypes, valueOfType } from "./arbitrary-values.ts";

const engine = new Engine(engineModule, 16 << 20);
const { builders } = engine;
const empty = Buffer.alloc(0);
const hex = (values) => values.map((value) => Buffer.from(value).toString("hex"));
const valuesOf = (type) =>
  fc.array(fc.oneof({ weight: 9, arbitrary: valueOfType(type) }, fc.constant(empty)), {
    minLength: 2,
    maxLength: 24,
    size: "max",
  });

/** Of equal values the one written last is read back, exactly as it was written. */
function plainOrder(type, values) {
  const compare = comparatorOf(type);
  return values
    .filter((value, index) => !values.slice(index + 1).some((later) => compare(value, later) === 0))
    .sort(compare);
}

function readColumn(table, mutations, name, addSlice = () => {}) {
  setKey(builders, table, [int(0)]);
  builders.read.beginPartition(
    table,
    compileProjection(table, [{ kind: "value", column: table.column(name) }], false),
    false,
  );
  addSlice();
  return decodeRows(readTransient(engine, mutations, builders.read.finish(noLimits, 0, undefined)), 1).flat();
}

function rowMutation(table, timestamp, clustering, fill = () => builders.mutation.markLive()) {
  setKey(builders, table, [int(0)], clustering);
  builders.mutation.begin(table, timestamp, 0, 0);
  builders.mutation.beginRow();
  fill();
  builders.mutation.endRow();
  return kept(builders.mutation.finish());
}

function checkClustering(type, values, descending) {
  const columns = [
    ["p", types.int, "partition_key"],
    ["c", type, "clustering", descending],
    ["d", types.text, "clustering"],
  ];
  const table = new Table(defineTable(columns), 1);
  const mutations = values.map((value, index) => rowMutation(table, index, [value, Buffer.from("tail")]));
  const expected = descending ? plainOrder(type, values).reverse() : plainOrder(type, values);
  expect(hex(readColumn(table, mutations, "c"))).toEqual(hex(expected));
  expect(new Set(readColumn(table, mutations, "d").map((value) => Buffer.from(value).toString()))).toEqual(
    new Set(["tail"]),
  );

  const pivot = expected.length >> 1;
  for (const [side, first] of [
    ["before", pivot],
    ["after", pivot + 1],
  ]) {
    const fromPivot = () => {
      setClustering(builders, table, [expected[pivot]]);
      builders.read.beginSlice(side);
      setClustering(builders, table, []);
      builders.read.endSlice("after");
    };
    expect(hex(readColumn(table, mutations, "c", fromPivot))).toEqual(hex(expected.slice(first)));
  }
}

function checkSet(type, values) {
  const table = new Table(
    defineTable([
      ["p", types.int, "partition_key"],
      ["s", setOf(type)],
    ]),
    1,
  );
  const add = (value, index) =>
    rowMutation(table, index, [], () => builders.mutation.setElement(table.column("s"), value, empty));
  expect(hex(unpackList(readColumn(table, values.map(add), "s")[0]))).toEqual(hex(plainOrder(type, values)));
}

describe("clustering keys, prefix bounds and set elements keep the order of", () => {
  const check = ([type, values], descending) => {
    checkClustering(type, values, descending);
    checkSet(type, values);
  };
  const withValues = (type) => fc.tuple(fc.constant(type), valuesOf(type));

  test.each(keyableTypes.map((type) => [type.kind, type]))("%s", (_, type) => {
    return fc.assert(fc.property(withValues(type), fc.boolean(), check), { seed: 1, numRuns: 40 });
  });

  test("frozen collections, tuples and vectors", () => {
    return fc.assert(fc.property(compositeType.chain(withValues), fc.boolean(), check), { seed: 2, numRuns: 300 });
  }, 60_000);
});

describe("partition keys", () => {
  const tokenizer = new Murmur3Tokenizer();
  const table = new Table(
    defineTable([
      ["p", types.blob, "partition_key"],
      ["c", types.blob, "clustering"],
    ]),
    1,
  );
  const tokenOf = (components) => {
    setKey(builders, table, components);
    return String(builders.key.token());
  };

  test("hash to the tokens that a driver computes", () => {
    const matches = (key) => expect(tokenOf([key])).toBe(tokenizer.hash(Buffer.from(key)).getValue().toString());
    return fc.assert(
      fc.property(fc.uint8Array({ minLength: 1, maxLength: 70, size: "max" }), (key) => void matches(key)),
      { seed: 3, numRuns: 500 },
    );
  });

  test("of several columns hash as Cassandra frames them", () => {
    expect(tokenOf([Buffer.from("ab"), empty])).toBe(tokenOf([Buffer.from([0, 2, 97, 98, 0, 0, 0, 0])]));
  });

  test("and clustering keys may have 65,535 bytes and no more", () => {
    const longest = Buffer.alloc(65_535);
    expect(() => setKey(builders, table, [longest], [longest])).not.toThrow();
    const tooLong = "Key length of 65536 is longer than maximum of 65535";
    expect(() => setKey(builders, table, [Buffer.alloc(65_536)])).toThrow(tooLong);
    expect(() => setKey(builders, table, [Buffer.alloc(65_529), Buffer.of(1)])).toThrow(tooLong);
    expect(() => setKey(builders, table, [empty], [Buffer.alloc(65_536)])).toThrow(tooLong);
  });
});

test("timestamps use all 64 bits", () => {
  const table = new Table(
    defineTable([
      ["p", types.int, "partition_key"],
      ["a", types.int],
      ["b", types.int],
    ]),
    1,
  );
  const set = (name, timestamp, value) =>
    rowMutation(table, timestamp, [], () => builders.mutation.setCell(table.column(name), int(value), 0, 4));
  const mutations = [
    set("a", 2n ** 63n - 1n, 1),
    set("a", 2n ** 63n - 2n, 2),
    set("b", 2n - 2n ** 63n, 3),
    set("b", 1n - 2n ** 63n, 4),
  ];
  expect(hex([...readColumn(table, mutations, "a"), ...readColumn(table, mutations, "b")])).toEqual(
    hex([int(1), int(3)]),
  );
});
