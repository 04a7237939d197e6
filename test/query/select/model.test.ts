/** Random statements give what a plain model says, whatever the page size and wherever tombstones cut the pages. */
import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { type IntRow, pagesOf, startNode, writeAll } from "./int-tables.ts";

type Row = Record<string, number | null>;
type Relation = { text: string; columns: string[]; holds: (row: Row) => boolean };

const clustering = ["a", "b", "c"];
const small = fc.integer({ min: 0, max: 3 });
const keyValue = fc.integer({ min: 0, max: 6 });
const maybe = <Value>(arbitrary: fc.Arbitrary<Value>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const orderTests = {
  "=": (order) => order === 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

const firstNonZero = (orders: number[]) => orders.find((order) => order !== 0) ?? 0;

function relationOn(columns: string[], operators: string[], value = small): fc.Arbitrary<Relation> {
  const tuples = fc.array(fc.tuple(...columns.map(() => value)), { minLength: 1, maxLength: 4 });
  const show = (items: unknown[]) => (columns.length > 1 ? `(${items})` : `${items}`);
  return fc.tuple(fc.constantFrom(...operators), tuples).map(([operator, all]) => {
    const operands = operator === "IN" ? all : [all[0]];
    const meets = orderTests[operator === "IN" ? "=" : operator];
    const holds = (row: Row) =>
      columns.every((name) => row[name] !== null) &&
      operands.some((tuple) => meets(firstNonZero(columns.map((name, index) => row[name] - tuple[index]))));
    const right = operator === "IN" ? `(${operands.map(show)})` : show(operands[0]);
    return { text: `${show(columns)} ${operator} ${right}`, columns, holds };
  });
}

const anyOperator = [...Object.keys(orderTests), "IN"];
const onOneColumn = (...names: string[]) => fc.constantFrom(...names).chain((name) => relationOn([name], anyOperator));

/** A prefix of named values, then a multi-column range. */
const tupleRange = fc.integer({ min: 0, max: 1 }).chain((start) => {
  const bound = (operators: string[]) =>
    maybe(fc.integer({ min: start + 1, max: 3 }).chain((end) => relationOn(clustering.slice(start, end), operators)));
  const prefix = clustering.slice(0, start).map((name) => relationOn([name], ["=", "IN"]));
  return fc.tuple(...prefix, bound([">", ">="]), bound(["<", "<="]));
});

const queries = fc.record({
  partitions: maybe(relationOn(["k"], ["=", "IN", "IN"], keyValue)),
  onClustering: fc.oneof(
    fc.constant([]),
    fc.array(onOneColumn("a", "a", "b", "c"), { maxLength: 3 }),
    tupleRange,
    fc.tuple(relationOn(["a", "b"], ["=", "IN"]), maybe(onOneColumn("c"))),
  ),
  filter: maybe(fc.oneof(onOneColumn("v", "s"), relationOn(["k"], [">", "<="], keyValue))),
  order: maybe(fc.constantFrom("forward", "reversed")),
  selection: fc.constantFrom("columns", "columns", "computed", "groups", "groups", "first rows", "aggregate"),
  groupDepth: small,
  perPartitionLimit: maybe(fc.integer({ min: 1, max: 4 })),
  limit: maybe(fc.integer({ min: 1, max: 12 })),
});

type Query = ReturnType<typeof normalize>;

function normalize({ partitions, onClustering, filter, order, perPartitionLimit, ...rest }) {
  return {
    ...rest,
    partitions,
    relations: [partitions, ...onClustering, filter].filter(Boolean) as Relation[],
    order: partitions && rest.selection !== "aggregate" ? order : undefined,
    perPartitionLimit: rest.selection === "aggregate" ? undefined : perPartitionLimit,
    groupBy: ["groups", "first rows"].includes(rest.selection) ? ["k", ...clustering.slice(0, rest.groupDepth)] : [],
  };
}

function textOf(query: Query, signs: number[]) {
  const { selection, relations, groupBy, order, perPartitionLimit, limit } = query;
  const last = { computed: "v + 0", groups: "sum(v), count(*)", aggregate: "sum(v), count(*)" }[selection] ?? "v";
  return [
    `SELECT k, a, b, c, s, ${last} FROM t`,
    relations.length > 0 && `WHERE ${relations.map(({ text }) => text).join(" AND ")}`,
    groupBy.length > 0 && `GROUP BY ${groupBy}`,
    order && `ORDER BY a ${signs[0] > 0 === (order === "forward") ? "ASC" : "DESC"}`,
    perPartitionLimit && `PER PARTITION LIMIT ${perPartitionLimit}`,
    limit && `LIMIT ${limit}`,
    "ALLOW FILTERING",
  ]
    .filter(Boolean)
    .join(" ");
}

function answerOf(query: Query, signs: number[], inTokenOrder: Row[]): IntRow[] {
  const { selection, partitions, relations, groupBy, order, perPartitionLimit, limit } = query;
  const direction = order === "reversed" ? -1 : 1;
  const orderBy = (name: string, index: number) => (left: Row, right: Row) =>
    direction *
    (left[name] === null || right[name] === null
      ? +(right[name] === null) - +(left[name] === null)
      : signs[index] * (left[name] - right[name]));
  const inPartition = (left: Row, right: Row) =>
    firstNonZero(clustering.map((name, index) => orderBy(name, index)(left, right)));

  const matching = inTokenOrder.filter((row) => relations.every(({ holds }) => holds(row)));
  const byPartition = [...Map.groupBy(matching, ({ k }) => k).values()].map((rows) => rows.sort(inPartition));
  if (partitions) byPartition.sort((left, right) => left[0].k - right[0].k);
  const groupsOf = (rows: Row[]) =>
    groupBy.length === 0
      ? rows.map((row) => [row])
      : [...Map.groupBy(rows, (row) => `${groupBy.map((name) => row[name])}`).values()];
  const groups =
    selection === "aggregate"
      ? [byPartition.flat()]
      : byPartition.flatMap((rows) => groupsOf(rows).slice(0, perPartitionLimit));
  if (order) groups.sort((left, right) => orderBy("a", 0)(left[0], right[0]));

  return groups.slice(0, limit).map((rows) => {
    const first = ["k", ...clustering, "s", "v"].map((name) => rows[0]?.[name] ?? null);
    if (selection !== "groups" && selection !== "aggregate") return first;
    return [...first.slice(0, -1), rows.reduce((sum, { v }) => sum + v, 0), rows.length];
  });
}

/** Deletions leave partition 5 only its static cell and 6 nothing, and take over a third of the other rows. */
async function fill(node, seed: number): Promise<Row[]> {
  const cells = fc.record({
    k: keyValue,
    a: small,
    b: small,
    c: small,
    v: fc.option(small),
    gone: fc.nat(2),
  });
  const written = [
    ...new Map(
      (await fc.sample(cells, { seed, numRuns: 250, unbiased: true })).map((row) => [
        `${[row.k, row.a, row.b, row.c]}`,
        row,
      ]),
    ).values(),
  ];
  const statics = { 0: 1, 2: 2, 3: 0, 5: 2 };
  await writeAll(
    node,
    written.map(({ k, a, b, c, v }) => `INSERT INTO t (k, a, b, c, v) VALUES (${[k, a, b, c]}, ${v})`),
  );
  await writeAll(
    node,
    Object.entries(statics).map(([k, s]) => `UPDATE t SET s = ${s} WHERE k = ${k}`),
  );
  await node.flush();
  const deleted = written.filter(({ k, gone }) => gone === 0 || k === 5);
  await writeAll(
    node,
    deleted.map(({ k, a, b, c }) => `DELETE FROM t WHERE k = ${k} AND (a, b, c) = (${[a, b, c]})`),
  );
  await writeAll(node, ["DELETE FROM t WHERE k = 6", "DELETE FROM t WHERE k = 2 AND (a, b) > (2, 1)"]);

  const kept = written.filter((row) => !deleted.includes(row) && !(row.k === 2 && row.a * 4 + row.b > 9));
  const rows = [...kept, { k: 5, a: null, b: null, c: null, v: null }];
  // The Murmur3 tokens of these integers rise in this order.
  return [5, 1, 0, 2, 4, 3].flatMap((k) =>
    rows.filter((row) => row.k === k).map((row) => ({ ...row, s: statics[k] ?? null })),
  );
}

test.each([
  { signs: [1, 1, 1], tombstoneLimit: 0, seed: 1 },
  { signs: [-1, -1, 1], tombstoneLimit: 0, seed: 2 },
  { signs: [1, -1, 1], tombstoneLimit: 2, seed: 3 },
  { signs: [-1, 1, -1], tombstoneLimit: 1, seed: 4 },
])(
  "directions $signs, tombstone limit $tombstoneLimit",
  async ({ signs, tombstoneLimit, seed }) => {
    const node = await startNode({ query_tombstone_page_limit: tombstoneLimit });
    const directions = clustering.map((name, index) => `${name} ${signs[index] > 0 ? "ASC" : "DESC"}`);
    await node.query(`CREATE TABLE t (k int, a int, b int, c int, s int STATIC, v int, PRIMARY KEY (k, a, b, c))
    WITH CLUSTERING ORDER BY (${directions})`);
    const rows = await fill(node, seed);

    const numRuns = Number(process.env.SELECT_RUNS ?? 60);
    for (const query of await fc.sample(queries.map(normalize), { seed, numRuns, unbiased: true })) {
      const text = textOf(query, signs);
      const expected = answerOf(query, signs, rows);
      const sortsPartitions = query.order && query.partitions.text.includes("IN");
      const pageSizes = sortsPartitions ? [query.limit] : [1, 2, 5, 100, undefined];
      for (const pageSize of pageSizes.filter((size) => size !== undefined || tombstoneLimit === 0)) {
        const pages = await pagesOf(node, text, pageSize);
        expect({ text, pageSize, rows: pages.flat() }).toEqual({ text, pageSize, rows: expected });
        expect(Math.max(...pages.map((page) => page.length))).toBeLessThanOrEqual(pageSize ?? Infinity);
      }
    }
    await node.stop();
  },
  120_000,
);
