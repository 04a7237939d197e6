import { afterEach, beforeEach, expect, test } from "bun:test";
import manifest from "../../../package.json";
import { createAdminApp } from "../../../src/frontends/admin/app.ts";
import { ledgerOf, ledgerSchema, readLedger, writeLedger } from "../../support/ledger.ts";
import { SimulatedNode } from "../../support/simulated-node.ts";

let node: SimulatedNode;
let app: ReturnType<typeof createAdminApp>;

beforeEach(async () => {
  node = await SimulatedNode.start({ options: { cluster_name: "Strait" } });
  app = createAdminApp(node.running.admin, node.machine.env.log);
  for (const statement of ledgerSchema) await node.query(statement);
  await node.query("CREATE TABLE balanced.other (id int PRIMARY KEY)");
});

afterEach(() => node.stop());

const send = (method, path) => node.run(Promise.resolve(app.request(path, { method })));
const get = async (path) => (await send("GET", path)).json();
const post = async (path) => expect((await send("POST", `/storage_service/${path}`)).status).toBe(200);

/** The most SSTables that one tablet of the table has. */
async function filesOf(keyspace, table) {
  const { metadata, node: inspector } = node.shards[0].parts.context;
  const { storageId } = metadata.current.keyspaces.get(keyspace).tables.get(table);
  const tablets = (await node.run(inspector.statistics())).flatMap((shard) => shard.tablets);
  return Math.max(0, ...tablets.filter((tablet) => tablet.storageId === storageId).map((tablet) => tablet.fileCount));
}

const files = async () => [
  await filesOf("balanced", "ledger"),
  await filesOf("balanced", "other"),
  await filesOf("ring", "ledger"),
];

async function writeEverywhere() {
  await writeLedger(node, 0, 3);
  await node.query("INSERT INTO balanced.other (id) VALUES (1)");
}

test("the node's identity is what CQL shows", async () => {
  const { rows } = await node.query(
    "SELECT toJson(release_version), toJson(host_id), toJson(schema_version) FROM system.local",
  );
  const [release, host, schema] = rows[0].map((cell) => JSON.parse(Buffer.from(cell).toString()));
  expect(await get("/storage_service/release_version")).toBe(release);
  expect(await get("/storage_service/hostid/local")).toBe(host);
  expect(await get("/storage_service/schema_version")).toBe(schema);
  expect(await get("/storage_service/scylla_release_version")).toBe(manifest.version);
  expect(await get("/storage_service/cluster_name")).toBe("Strait");
});

test("keyspaces and tables are listed", async () => {
  const all = ["balanced", "ring", "system", "system_schema"];
  expect(await get("/column_family/name/keyspace")).toEqual(all);
  expect(await get("/storage_service/keyspaces")).toEqual(all);
  expect(await get("/storage_service/keyspaces?type=user")).toEqual(["balanced", "ring"]);
  expect(await get("/storage_service/keyspaces?replication=tablets")).toEqual(["balanced"]);
  expect(await get("/storage_service/keyspaces?type=non_local_strategy&replication=vnodes")).toEqual(["ring"]);
  expect(await get("/column_family/name")).toContainValues(["balanced:other", "ring:ledger", "system:local"]);
  expect(await get("/column_family/")).toContainEqual({ ks: "ring", cf: "ledger", type: "ColumnFamilies" });
});

test("a flush takes just the tables that it names", async () => {
  await writeEverywhere();
  await post("keyspace_flush/system?cf=local");
  expect(await files()).toEqual([0, 0, 0]);
  await post("keyspace_flush/balanced?cf=other");
  expect(await files()).toEqual([0, 1, 0]);
  await post("keyspace_flush/balanced");
  expect(await files()).toEqual([1, 1, 0]);
  await post("flush");
  expect(await files()).toEqual([1, 1, 1]);
});

test("a compaction merges the tables that it names, and flushes first unless told not to", async () => {
  await writeEverywhere();
  await post("compact?flush_memtables=false");
  expect(await files()).toEqual([0, 0, 0]);
  await post("compact");
  await writeEverywhere();
  await post("flush");
  expect(await files()).toEqual([2, 2, 2]);
  await post("keyspace_compaction/balanced?cf=ledger,other");
  expect(await files()).toEqual([1, 1, 2]);
  await post("compact/");
  expect(await files()).toEqual([1, 1, 1]);
  expect(await readLedger(node)).toEqual(ledgerOf(3));
});

test.each([
  ["keyspace_flush/absent", 400, "Can't find a keyspace absent"],
  ["keyspace_flush/balanced?cf=ledger,absent", 400, "Can't find a column family absent in keyspace balanced"],
  ["keyspace_flush/balanced?table=other", 400, "Unknown parameter 'table'"],
  ["keyspace_flush/balanced?cf=other&cf=ledger", 400, "Parameter 'cf' is given more than once"],
  ["compact?flush_memtables=maybe", 400, "Parameter 'flush_memtables' must be true or false, not 'maybe'"],
  ["keyspace_flush", 404, "There is no route POST /storage_service/keyspace_flush"],
])("POST %s is refused and does nothing", async (path, code, message) => {
  await writeEverywhere();
  const response = await send("POST", `/storage_service/${path}`);
  expect([response.status, await response.json()]).toEqual([code, { message, code }]);
  expect(await files()).toEqual([0, 0, 0]);
});

test("a flush that the disk fails answers 500 with the cause", async () => {
  await writeEverywhere();
  node.machine.fault = ({ path }) => (path.includes("/data/") ? "ENOSPC" : undefined);
  const response = await send("POST", "/storage_service/flush");
  expect(await response.json()).toEqual({ code: 500, message: expect.stringContaining("ENOSPC") });
  node.crash();
});

test("health follows the node's state", async () => {
  expect(await get("/health")).toEqual({ status: "serving" });
  await node.stop();
  const response = await send("GET", "/health");
  expect([response.status, await response.json()]).toEqual([503, { status: "stopping" }]);
});
