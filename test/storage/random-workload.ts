/** Random writes and reads, each made both to the engine and to the plain model. */
import { expect } from "bun:test";
import { maxToken, minToken } from "../../src/model/cluster/tablet-map.ts";
import { decodeRows } from "../../src/model/data/page-rows.ts";
import { compileProjection } from "../../src/model/data/projection.ts";
import { unlimited } from "../../src/model/data/read.ts";
import { unpackMap } from "../../src/model/types/composites.ts";
import { types } from "../../src/model/types/cql-type.ts";
import { mapOf } from "../../src/model/types/type-relations.ts";
import { defineTable, int, kept, setClustering, setKey } from "../support/storage/engine.ts";
import { isInSlice, PlainModel } from "./plain-model.ts";

const graceSeconds = 100;
const text = (value) => Buffer.from(value, "latin1");
const encodeRow = (row) => row.map((value, position) => (position === 0 ? int(value) : text(value)));

export function workloadTable(options) {
  const columns = [
    ["p", types.int, "partition_key"],
    ["first", types.int, "clustering"],
    ["second", types.blob, "clustering", true],
    ["s", types.blob, "static"],
    ["a", types.blob],
    ["m", mapOf(types.int, types.blob)],
  ];
  return defineTable(columns, { gc_grace_seconds: graceSeconds, ...options });
}

export class RandomWorkload {
  model = new PlainModel();
  rowsCompared = 0;
  /** Of all the answers so far. */
  digest = 0;
  #oldestTimestamp = 0;
  #secondsSinceRaise = 0;

  constructor(rig, random, partitionCount, rowSpread, read = (command) => rig.read(command)) {
    Object.assign(this, { rig, random, partitionCount, rowSpread, read });
  }

  /** No write arrives with a timestamp from before a whole grace period, as users must ensure too. */
  passTime(seconds) {
    this.rig.machine.clockSkewMs += seconds * 1000;
    this.#secondsSinceRaise += seconds;
    if (this.#secondsSinceRaise < graceSeconds / 2) return;
    this.#oldestTimestamp += 1000;
    this.#secondsSinceRaise = 0;
  }

  /** The model has it at once. The caller must get it to the engine before the next check. */
  nextMutation() {
    const { rig, random } = this;
    const partition = random.between(1, this.partitionCount);
    const timestamp = this.#oldestTimestamp + random.between(1, 12);
    const ttl = random.chance(0.2) ? random.between(1, 8) : 0;
    const stamp = { partition, timestamp, ttl, expiry: rig.nowSeconds + ttl };
    setKey(rig.builders, rig.table, [int(partition)]);
    rig.builders.mutation.begin(rig.table, timestamp, ttl, rig.nowSeconds);
    for (let count = random.between(1, 3); count > 0; count--) {
      if (random.chance(0.01)) this.#deletePartition(stamp);
      else if (random.chance(0.08)) this.#deleteRange(stamp);
      else this.#writeRow(stamp, random.chance(0.1) ? null : this.#row());
    }
    return kept(rig.builders.mutation.finish());
  }

  async checkPartition() {
    const { rig, random } = this;
    const partition = random.between(1, this.partitionCount);
    const slices = random.chance(0.3) ? undefined : Array.from({ length: random.between(1, 3) }, () => this.#slice());
    const query = { now: rig.nowSeconds, slices, reversed: random.chance(0.5), staticOnlyRows: random.chance(0.5) };
    await this.#compare([partition], query, (projection) => {
      setKey(rig.builders, rig.table, [int(partition)]);
      rig.builders.read.beginPartition(rig.table, projection, query.reversed);
      for (const slice of slices ?? []) this.#addBounds(slice, rig.builders.read, "beginSlice", "endSlice");
    });
  }

  async checkScan() {
    const { rig, random } = this;
    const tokenOf = (partition) => {
      setKey(rig.builders, rig.table, [int(partition)]);
      return rig.builders.key.token();
    };
    const someToken = (whole) => (random.chance(0.7) ? whole : tokenOf(random.between(1, this.partitionCount)));
    const [first, last] = [someToken(minToken), someToken(maxToken)];
    const partitions = [...this.model.cells.keys()]
      .filter((partition) => tokenOf(partition) >= first && tokenOf(partition) <= last)
      .sort((left, right) => Number(tokenOf(left) - tokenOf(right)));
    const query = { now: rig.nowSeconds, staticOnlyRows: random.chance(0.7) };
    await this.#compare(partitions, query, (projection) =>
      rig.builders.read.beginScan(rig.table, projection, first, last),
    );
  }

  async #compare(partitions, query, begin) {
    const { rig, random } = this;
    const limit = (most) => (random.chance(0.5) ? unlimited : random.between(1, most));
    const limits = { rows: limit(20), rowsPerPartition: limit(5), bytes: limit(2000), tombstones: limit(10) };
    const value = (name) => ({ kind: "value", column: rig.table.column(name) });
    const ofA = (kind) => ({ kind, column: rig.table.column("a") });
    const outputs = [...["p", "first", "second", "s", "a"].map(value), ofA("writetime"), ofA("ttl"), value("m")];
    const projection = compileProjection(rig.table, outputs, query.staticOnlyRows);
    const rows = [];
    let position = null;
    do {
      begin(projection);
      const page = await this.read(kept(rig.builders.read.finish(limits, query.now, position ?? undefined)));
      expect(page.rowCount).toBeLessThanOrEqual(limits.rows);
      rows.push(...decodeRows(page, outputs.length).map(decodeRow));
      position = page.next;
    } while (position);
    expect(rows).toEqual(partitions.flatMap((key) => this.model.rows(key, query).slice(0, limits.rowsPerPartition)));
    this.rowsCompared += rows.length;
    this.digest = Bun.hash.crc32(JSON.stringify(rows), this.digest);
  }

  #deletePartition({ partition, timestamp }) {
    this.rig.builders.mutation.deletePartition();
    this.model.addDeletion(partition, timestamp, () => true);
  }

  #deleteRange({ partition, timestamp }) {
    const slice = this.#slice();
    this.#addBounds(slice, this.rig.builders.mutation, "beginRangeDeletion", "endRangeDeletion");
    this.model.addDeletion(partition, timestamp, ({ row }) => row !== null && isInSlice(row, slice));
  }

  #writeRow({ partition, ...stamp }, row) {
    const { rig, random, model } = this;
    const { mutation } = rig.builders;
    const map = rig.table.column("m");
    const add = (column, cell) => model.addCell(partition, { row, column, value: "", ...stamp, ...cell });
    const cover = (timestamp, column) =>
      model.addDeletion(
        partition,
        timestamp,
        (cell) => cell.row?.[0] === row[0] && cell.row[1] === row[1] && (!column || cell.column === column),
      );
    const plain = row ? "a" : "s";
    const setCell = (value = this.#value()) => {
      mutation.setCell(rig.table.column(plain), text(value), 0, value.length);
      add(plain, { value });
    };
    const deleteCell = () => [mutation.deleteColumn(rig.table.column(plain)), add(plain, { dead: true })];
    const setElement = (element = random.between(-3, 3), value = this.#value()) => {
      mutation.setElement(map, int(element), text(value));
      add("m", { element, value });
    };
    const rare = [
      (element = random.between(-3, 3)) => [
        mutation.deleteElement(map, int(element)),
        add("m", { element, dead: true }),
      ],
      () => [mutation.clearElements(map), cover(stamp.timestamp - 1, "m")],
      () => [mutation.deleteColumn(map), cover(stamp.timestamp, "m")],
      () => [mutation.deleteRow(), cover(stamp.timestamp)],
      deleteCell,
    ];
    const common = [setCell, setElement, () => [mutation.markLive(), add("liveness")]];
    if (row) setClustering(rig.builders, rig.table, encodeRow(row));
    mutation[row ? "beginRow" : "beginStaticRow"]();
    for (let count = random.between(0, 4); count > 0; count--) {
      random.pick(row ? (random.chance(0.25) ? rare : common) : [setCell, setCell, deleteCell])();
    }
    mutation.endRow();
  }

  #addBounds(slice, builder, ...methods) {
    for (const [index, { prefix, side }] of slice.entries()) {
      setClustering(this.rig.builders, this.rig.table, encodeRow(prefix));
      builder[methods[index]](side);
    }
  }

  #row(first = this.random.between(-this.rowSpread, this.rowSpread)) {
    return [first, this.random.pick(["", "\0", "a", "a\0", "ab", "\xff"])];
  }

  #slice() {
    const { random } = this;
    const start = this.#row();
    const bound = (row, open) =>
      random.chance(0.1)
        ? { prefix: [], side: open }
        : { prefix: row.slice(0, random.between(1, 2)), side: random.pick(["before", "after"]) };
    return [bound(start, "before"), bound(this.#row(start[0] + random.between(0, 1 + this.rowSpread / 2)), "after")];
  }

  #value() {
    const { random } = this;
    return random.pick(["x", "y", "zz"]).repeat(random.chance(0.02) ? 700 : random.between(0, 12));
  }
}

function decodeRow([partition, first, second, shared, a, writetime, ttl, map]) {
  const toInt = (bytes) => bytes && Buffer.from(bytes).readInt32BE();
  const toText = (bytes) => bytes && Buffer.from(bytes).toString("latin1");
  const entries = map ? unpackMap(map).map(([key, value]) => [toInt(key), toText(value)]) : [];
  const timestamp = writetime && Number(Buffer.from(writetime).readBigInt64BE());
  return [toInt(partition), toInt(first), toText(second), toText(shared), toText(a), timestamp, toInt(ttl), entries];
}
