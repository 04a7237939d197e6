import { expect, spyOn, test } from "bun:test";
import { startOperatedNode } from "../../support/operated-node.ts";

test("large partitions, rows and cells are logged, and listed for as long as their file lasts", async () => {
  const db = await startOperatedNode({
    compaction_rows_count_warning_threshold: 2,
    compaction_large_row_warning_threshold_mb: 1,
    compaction_collection_elements_count_warning_threshold: 3,
  });
  const warn = spyOn(db.node.machine.env.log, "warn");
  await db.execute(
    "CREATE TABLE ks.t (p text, q int, c double, v blob, s set<int>, PRIMARY KEY ((p, q), c)) WITH CLUSTERING ORDER BY (c DESC)",
    "INSERT INTO ks.t (p, q, c, s) VALUES ('small', 1, 0, {1, 2, 3})",
    "INSERT INTO ks.t (p, q, c, s) VALUES ('big', 7, -1.5, {1, 2, 3, 4})",
    "INSERT INTO ks.t (p, q, c) VALUES ('big', 7, 0)",
  );
  const bytes = 2 ** 20 + 1;
  await db.node.query("INSERT INTO ks.t (p, q, c, v) VALUES ('big', 7, 2.5, ?)", { values: [Buffer.alloc(bytes)] });
  await db.node.flush();
  const { path: sstable_name } = (await db.tableFiles()).sort((left, right) => right.bytes - left.bytes)[0];
  const big = { keyspace_name: "ks", table_name: "t", sstable_name, partition_key: "big:7" };
  expect(await db.select("* FROM system.large_partitions")).toMatchObject([{ ...big, rows: 3 }]);
  expect(await db.select("* FROM system.large_rows")).toMatchObject([{ ...big, clustering_key: "2.5" }]);
  expect(await db.select("* FROM system.large_cells WHERE keyspace_name = 'ks' AND table_name = 't'")).toMatchObject([
    { ...big, clustering_key: "2.5", column_name: "v", cell_size: bytes, collection_elements: 0 },
    { ...big, clustering_key: "-1.5", column_name: "s", collection_elements: 4 },
  ]);
  expect(warn.mock.calls.map(([, message]) => /^Writing large (\w+) of ks\.t/.exec(message)?.[1])).toEqual([
    "partition",
    "row",
    "cell",
  ]);

  await db.execute("DELETE FROM ks.t WHERE p = 'big' AND q = 7");
  await db.rest("POST", "/column_family/major_compaction/ks:t");
  expect(await db.select("* FROM system.large_cells")).toEqual([]);
  await db.node.stop();
});
