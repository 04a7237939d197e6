/**
 * Other languages' drivers against a real node: `bun run test:interop`. A driver's program takes the address, port,
 * keyspace, protocol version and compression, does what `driver-keyspace.ts` describes, and logs warnings to standard error.
 */
import { afterAll, beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { connectTo, createKeyspace, expectDriverWrites } from "../support/driver-keyspace.ts";
import { NodeProcess } from "../support/node-process.ts";
import type { RawClient } from "../support/raw-client.ts";
import { cqlsh, go, java, python, rust } from "./toolchains.ts";

// The first run downloads and compiles.
setDefaultTimeout(20 * 60_000);
const programLimitMs = 120_000;

const drivers = [
  { name: "apache_python", build: () => python("apache"), dialects: ["3 none", "4 snappy", "5 none", "5 lz4"] },
  { name: "scylla_python", build: () => python("scylla"), dialects: ["4 lz4", "5 lz4"] },
  { name: "java", build: java, dialects: ["4 snappy", "4 lz4", "5 none", "5 lz4"] },
  { name: "gocql", build: go, dialects: ["4 snappy", "4 lz4", "5 none", "5 lz4"] },
  { name: "rust", build: rust, dialects: ["4 none", "4 snappy", "4 lz4"] },
];

let node: NodeProcess;
let client: RawClient;

beforeAll(async () => {
  node = await NodeProcess.start({ smp: 2 });
  client = await connectTo(node);
});

afterAll(async () => {
  client?.close();
  await node?.remove();
});

/** Gives the output of a program that ended well, with no warning from it or from the node. */
async function runQuietly(command: string[], env = process.env) {
  const loggedBefore = node.log.length;
  const child = Bun.spawn(command, { env, stdio: ["ignore", "pipe", "pipe"], timeout: programLimitMs });
  const [output, warnings, exitCode] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  expect({ warnings, exitCode }).toEqual({ warnings: "", exitCode: 0 });
  expect(output + node.log.slice(loggedBefore)).not.toMatch(/\b(WARN|WARNING|ERROR)\b/);
  return output;
}

describe.each(drivers)("$name", ({ name, build, dialects }) => {
  let command: string[];

  beforeAll(async () => {
    command = await build();
  });

  test.each(dialects)("version and compression %s", async (dialect) => {
    const keyspace = `${name}_${dialect.replace(" ", "_")}`;
    await createKeyspace(client, keyspace);
    await runQuietly([...command, node.address, String(node.port), keyspace, ...dialect.split(" ")]);
    await expectDriverWrites(client, keyspace);
  });
});

test("cqlsh describes the schema, prints every type in a form that it reads back, batches and pages", async () => {
  const HOME = mkdtempSync(join(node.workdir, "home-"));
  const command = [...(await cqlsh()), node.address, String(node.port), "--keyspace=shell", "--no-color"];
  const execute = (script: string) =>
    runQuietly([...command, "--execute", script], { ...process.env, HOME, TZ: "UTC", LC_ALL: "C.UTF-8" });
  await createKeyspace(client, "shell");

  const described = await execute("DESCRIBE KEYSPACE shell; DESCRIBE TABLES; DESCRIBE CLUSTER");
  for (const words of ["CREATE TYPE shell.address", "c_vector vector<float, 3>", "Murmur3Partitioner"]) {
    expect(described).toContain(words);
  }

  const table = await execute("SELECT * FROM every_type");
  for (const shown of ["-12.340", "1908-12-28", "1y2mo3d5ns", "Missina è ⛴", "{'k': [1, 2]}", "[1, -2.5, 0.25]"]) {
    expect(table).toContain(shown);
  }
  const [json] = /\{"id": 1,.*\}/.exec(await execute("SELECT JSON * FROM every_type"));
  const insert = (_, sequence: number) => `INSERT INTO events (source, sequence) VALUES (1, ${sequence});`;
  const paged = await execute(`
    INSERT INTO every_type JSON '${json.replace('"id": 1', '"id": 2')}';
    BEGIN BATCH ${Array.from({ length: 250 }, insert).join(" ")} APPLY BATCH;
    BEGIN COUNTER BATCH UPDATE counters SET hits = hits + 5 WHERE id = 1; APPLY BATCH;
    PAGING 40;
    SELECT sequence FROM events WHERE source = 1;`);
  expect(paged).toContain("(250 rows)");
  await expectDriverWrites(client, "shell");
});
