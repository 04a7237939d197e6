/** The output of DESCRIBE, run on an empty node, gives the same schema. */
import { afterAll, beforeAll, expect, test } from "bun:test";
import * as fc from "fast-check";
import { quoteIdentifier, quoteString } from "../../../src/model/identifier.ts";
import { decodeText } from "../../../src/model/types/scalars.ts";
import { failureOf } from "../../support/keyspace-node.ts";
import { formatTable } from "../../support/result-table.ts";
import { SimulatedNode } from "../../support/simulated-node.ts";

let node: SimulatedNode;
beforeAll(async () => {
  node = await SimulatedNode.start();
});
afterAll(() => node.stop());

const awkwardNames = [
  "a",
  "Upper",
  "select",
  "two words",
  'a"b',
  "it's",
  "x;",
  "é",
  "9",
  "list",
  "map",
  "key",
  "tuple",
];
const names = (count: number) =>
  fc.shuffledSubarray(awkwardNames.map(quoteIdentifier), { minLength: count, maxLength: count });

function frozenType(userTypes: string[]) {
  const leaves = ["int", "text", "uuid", "decimal", "vector<float, 3>", ...userTypes.map((name) => `frozen<${name}>`)];
  return fc.letrec<{ type: string }>((tie) => ({
    type: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(...leaves),
      tie("type").map((element) => `frozen<set<${element}>>`),
      fc.tuple(tie("type"), tie("type")).map((parts) => `tuple<${parts}>`),
    ),
  })).type;
}

const options = fc.subarray([
  "bloom_filter_fp_chance = 0.0001",
  "caching = {'enabled': false, 'rows_per_partition': 10}",
  "compaction = {'class': 'TimeWindowCompactionStrategy', 'compaction_window_unit': 'HOURS'}",
  "compression = {}",
  "crc_check_chance = 0.00000001",
  "default_time_to_live = 60",
  "paxos_grace_seconds = 5",
  "speculative_retry = 'max(99.25p,1.5ms)'",
  "tombstone_gc = {'mode': 'disabled'}",
]);

const keyspace = fc.constantFrom(
  "{'class': 'SimpleStrategy', 'replication_factor': 3} AND durable_writes = false",
  "{'class': 'NetworkTopologyStrategy'}",
  "{'class': 'NetworkTopologyStrategy'} AND tablets = {'initial': 3}",
  "{'class': 'NetworkTopologyStrategy'} AND tablets = {'enabled': false}",
);

const schemas = names(2).chain(([inner, outer]) =>
  fc
    .record({
      replication: keyspace,
      columns: names(6),
      field: frozenType([inner]),
      types: fc.array(frozenType([inner, outer]), { minLength: 4, maxLength: 4 }),
      compositeKey: fc.boolean(),
      options,
      comment: fc.string({ unit: "grapheme-composite" }),
    })
    .map(({ replication, columns: [a, b, c, s, v, u], field, types, compositeKey, options, comment }) => [
      `CREATE KEYSPACE "Ks" WITH replication = ${replication}`,
      `CREATE TYPE "Ks".${inner} (${a} int)`,
      `CREATE TYPE "Ks".${outer} (${b} ${field}, ${c} text)`,
      `CREATE TABLE "Ks"."table" (${a} ${types[0]}, ${b} ${types[1]}, ${c} int, ${s} ${types[2]} STATIC,
        ${v} map<text, ${types[3]}>, ${u} ${outer}, PRIMARY KEY (${compositeKey ? `(${a}, ${b}), ${c}` : `${a}, ${c}, ${b}`}))
        WITH ${[`CLUSTERING ORDER BY (${c} DESC)`, `comment = ${quoteString(comment)}`, ...options].join(" AND ")}`,
      `CREATE TABLE "Ks".compact (${a} int, ${b} text, ${c} counter, PRIMARY KEY (${a}, ${b})) WITH COMPACT STORAGE`,
      `ALTER TABLE "Ks"."table" DROP (${s}, ${v})`,
      `ALTER TABLE "Ks"."table" ADD ${s} int STATIC`,
    ]),
);

async function describedStatements(text: string) {
  const statements: string[] = [];
  let pagingState: Uint8Array | undefined;
  do {
    const page = await node.query(text, { pageSize: 2, pagingState });
    statements.push(...page.rows.flatMap((row) => decodeText(row[3]).split(/\n(?=ALTER TABLE)/)));
    pagingState = page.pagingState;
  } while (pagingState);
  return statements;
}

async function schemaRows() {
  const lines: string[] = [];
  for (const table of ["keyspaces", "scylla_keyspaces", "types", "tables", "columns"]) {
    const { columns, rows } = await node.query(`SELECT * FROM system_schema.${table} WHERE keyspace_name = 'Ks'`);
    lines.push(...formatTable(columns, rows));
  }
  return lines;
}

async function replaceSchema(statements: string[]) {
  await node.query(`DROP KEYSPACE IF EXISTS "Ks"`);
  for (const statement of statements) await node.query(statement);
}

test("DESCRIBE SCHEMA recreates keyspaces, types and tables", async () => {
  const recreates = async (statements: string[]) => {
    await replaceSchema(statements);
    const rows = await schemaRows();
    const plain = await describedStatements("DESCRIBE SCHEMA");
    const withInternals = await describedStatements("DESCRIBE SCHEMA WITH INTERNALS");

    await replaceSchema(withInternals);
    expect(await schemaRows()).toEqual(rows);
    expect(await describedStatements("DESCRIBE SCHEMA WITH INTERNALS")).toEqual(withInternals);
    await replaceSchema(plain);
    expect(await describedStatements("DESCRIBE SCHEMA")).toEqual(plain);
  };
  await fc.assert(fc.asyncProperty(schemas, recreates), { seed: 1, numRuns: 15 });
}, 30_000);

test("a later page is refused once the schema has changed", async () => {
  const { pagingState } = await node.query("DESCRIBE TABLES", { pageSize: 1 });
  await node.query("CREATE KEYSPACE later WITH replication = {'class': 'SimpleStrategy'}");
  const next = (state: Uint8Array) => failureOf(node.query("DESCRIBE TABLES", { pageSize: 1, pagingState: state }));
  expect(await next(pagingState)).toContain("The schema has changed");
  expect(await next(pagingState.subarray(1))).toContain("Invalid paging state");
  await node.query("DROP KEYSPACE later");
});
