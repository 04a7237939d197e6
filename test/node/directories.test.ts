import { expect, test } from "bun:test";
import { startOperatedNode } from "../support/operated-node.ts";

test("the data and the commit log may lie outside the work directory, and are then locked by themselves", async () => {
  const db = await startOperatedNode({ data_file_directories: "/big disk/data", commitlog_directory: "/fast/log" });
  await db.execute("CREATE TABLE ks.t (p int PRIMARY KEY)", "INSERT INTO ks.t (p) VALUES (1)");
  db.node.crash();
  await db.node.restart();
  expect(await db.select("* FROM ks.t")).toEqual([{ p: 1 }]);
  expect(await db.list("/big disk/data")).toContain("ks");
  expect((await db.list("/fast/log")).length).toBeGreaterThan(1);
  expect(await db.list("/messina")).not.toContainAnyValues(["data", "commitlog"]);

  const refusalOf = (changes) => db.node.run(db.node.boot(changes)).catch(String);
  expect(await refusalOf({ workdir: "/second" })).toContain("The data directory /big disk/data is in use");
  expect(await refusalOf({ data_file_directories: "/fast/log/" })).toContain("three different directories");
  expect(await refusalOf({ data_file_directories: ["/a", "/b"] })).toContain("must be one directory");
  await db.node.stop();
});
