import { beforeAll, describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Client } from "cassandra-driver";
import manifest from "../../package.json";
import { entryOf, ledgerSchema, ledgerTables } from "../support/ledger.ts";
import { messinaCommand, NodeProcess, startTimeoutMs } from "../support/node-process.ts";

async function runCommand(...words) {
  const child = Bun.spawn([messinaCommand, ...words], { stdout: "pipe", stderr: "pipe" });
  return { code: await child.exited, stdout: await child.stdout.text(), stderr: await child.stderr.text() };
}

async function withClient(node, use) {
  const client = new Client(node.driverOptions);
  try {
    return await use(client);
  } finally {
    await client.shutdown();
  }
}

const tableOf = (id) => ledgerTables[id % ledgerTables.length];

/** Writes from many lanes, calls `interrupt` in mid-flight, and gives the ids that were acknowledged. */
function writeUntilInterrupted(node, firstId, interrupt) {
  return withClient(node, async (client) => {
    const acknowledged = [];
    let nextId = firstId;
    const lane = async () => {
      for (;;) {
        const id = nextId++;
        await client.execute(`INSERT INTO ${tableOf(id)} (id, entry) VALUES (?, ?)`, [id, entryOf(id)], {
          prepare: true,
        });
        if (acknowledged.push(id) === 2000) interrupt();
      }
    };
    const [{ reason }] = await Promise.allSettled(Array.from({ length: 64 }, lane));
    if (acknowledged.length < 2000) throw reason;
    return acknowledged;
  });
}

function findMissing(node, ids) {
  return withClient(node, async (client) => {
    const entries = new Map();
    for (const table of ledgerTables) {
      for await (const { id, entry } of await client.execute(`SELECT * FROM ${table}`)) entries.set(id, entry);
    }
    return ids.filter((id) => entries.get(id) !== entryOf(id));
  });
}

function createLedger(node) {
  return withClient(node, async (client) => {
    for (const statement of ledgerSchema) await client.execute(statement);
  });
}

beforeAll(() => runCommand("--version"), startTimeoutMs);

test("--version and --help print to standard output and start nothing", async () => {
  expect(await runCommand("--version")).toEqual({ code: 0, stdout: `${manifest.version}\n`, stderr: "" });
  expect(await runCommand("--help")).toEqual({ code: 0, stdout: expect.stringMatching(/^Usage: messina/), stderr: "" });
});

test("a node serves on host names, and accepts ScyllaDB's options with a notice", async () => {
  await using node = await NodeProcess.start({ listen_address: "localhost", "developer-mode": 1 });
  expect(node.log).toContain("--developer-mode has no effect");
  expect(await (await fetch(`${node.apiUrl}/health`)).json()).toEqual({ status: "serving" });
  const local = await withClient(node, (client) => client.execute("SELECT rpc_address, rpc_port FROM system.local"));
  expect([String(local.first().rpc_address), local.first().rpc_port]).toEqual(["127.0.0.1", node.port]);
  expect(await node.stop("SIGINT")).toBe(0);
});

describe("a start that cannot work prints one line", () => {
  const refusal = (line) => ({ code: 1, stdout: "", stderr: `messina: ${line}\n` });

  test("for a wrong option", async () => {
    expect(await runCommand("--snp", "2")).toEqual(refusal("Unknown option --snp; did you mean smp?"));
  });

  test("for what another node holds, and leaves that node unharmed", async () => {
    await using node = await NodeProcess.start();
    const free = ["--smp=2", "--native-transport-port=0", "--api-port=0", `--workdir=${join(node.workdir, "second")}`];
    expect(await runCommand(...free, `--workdir=${node.workdir}`)).toEqual(
      refusal(`The work directory ${node.workdir} is in use by another node`),
    );
    const taken = {
      native_transport_port: node.port,
      api_port: new URL(node.apiUrl).port,
      ...(node.shardAwarePort && { native_shard_aware_transport_port: node.shardAwarePort }),
    };
    for (const [option, port] of Object.entries(taken)) {
      expect(await runCommand(...free, `--${option}=${port}`)).toEqual(
        refusal(`Cannot listen on 127.0.0.1:${port} (${option}): the port is in use`),
      );
    }
    await createLedger(node);
  });
});

test("SIGTERM under load drains, flushes and exits 0, and the node takes its port back", async () => {
  await using node = await NodeProcess.start();
  await createLedger(node);
  const acknowledged = await writeUntilInterrupted(node, 0, () => node.stop());
  expect(await node.exited).toBe(0);
  expect(node.log).not.toMatch(/^(ERROR|WARN)/m);
  expect(readdirSync(join(node.workdir, "data/ring"))).toEqual([expect.stringMatching(/^ledger-[\da-f-]+$/)]);
  await node.restart({ native_transport_port: node.port });
  expect(await findMissing(node, acknowledged)).toEqual([]);
});

test.each(["batch", "periodic"])(
  "kill -9 under load loses no acknowledged write with %s sync, whatever the next shard count",
  async (commitlog_sync) => {
    await using node = await NodeProcess.start({ commitlog_sync, commitlog_segment_size_in_mb: 1 });
    await createLedger(node);
    const acknowledged = [];
    for (const [round, smp] of [2, 3, 1].entries()) {
      acknowledged.push(...(await writeUntilInterrupted(node, round * 1_000_000, () => node.kill())));
      await node.restart({ smp });
      expect(await findMissing(node, acknowledged)).toEqual([]);
    }
  },
  startTimeoutMs,
);
