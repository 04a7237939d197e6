import { describe, expect, test } from "bun:test";
import { deleteRow, range, readNumbers, writeRow, writeRows } from "../support/storage/numbered-rows.ts";
import { failureOf, passGrace, roomy, settle, started } from "../support/storage/scenes.ts";

describe("the commit log", () => {
  test("reports damage below the synced offset, and leaves the data as it was", async () => {
    const rig = await started();
    await rig.run(writeRows(rig, 0, 20));
    rig.machine.crash();
    const [segment] = rig.files(".log");
    const intact = new Uint8Array(rig.machine.files.read(segment));
    rig.machine.files.damage(segment, 500);
    expect((await failureOf(rig, rig.start())).message).toMatch(/\.log is damaged at offset \d+/);
    rig.machine.files.write(segment, intact);
    await rig.run(rig.start());
    expect(await rig.run(readNumbers(rig))).toEqual(range(0, 20));
  });

  test("reports damage at the very end of a filled segment", async () => {
    const rig = await started({ ...roomy, commitLogSegmentBytes: 2048 });
    await rig.run(writeRows(rig, 0, 60));
    rig.machine.crash();
    const [first] = rig.files(".log");
    rig.machine.files.write(first, rig.machine.files.read(first).slice(0, 1500));
    expect((await failureOf(rig, rig.start())).failure.kind).toBe("corruption");
  });

  test("reports damage to the last write, once it has been quiet for a moment", async () => {
    const rig = await started();
    await rig.run(writeRow(rig, 1));
    await settle(rig, 200);
    rig.machine.kill();
    rig.machine.files.damage(rig.files(".log")[0], 40);
    expect((await failureOf(rig, rig.start())).message).toContain(".log is damaged at offset 0");
  });

  test("takes no more writes after a failed sync, and still serves reads", async () => {
    const rig = await started();
    await rig.run(writeRows(rig, 0, 3));
    rig.machine.fault = ({ kind }) => (kind === "sync" ? "EIO" : undefined);
    expect((await failureOf(rig, writeRow(rig, 3))).failure.kind).toBe("write-failure");
    rig.machine.fault = undefined;
    expect((await failureOf(rig, writeRow(rig, 4))).message).toContain("takes no writes");
    expect(await rig.run(readNumbers(rig))).toEqual(expect.arrayContaining(range(0, 3)));
  });

  test("shares one sync among the writes of one turn", async () => {
    const rig = await started();
    const kinds = [];
    rig.machine.fault = ({ kind }) => void kinds.push(kind);
    await rig.run(Promise.all(range(0, 100).map((number) => writeRow(rig, number))));
    expect(kinds).toEqual(["writeNow", "sync"]);
  });

  test("stays near its limit by forcing flushes", async () => {
    const rig = await started({ ...roomy, commitLogSegmentBytes: 4096, commitLogTotalBytes: 16 << 10 });
    await rig.run(writeRows(rig, 0, 1000));
    await settle(rig);
    expect(rig.files(".log").length).toBeLessThanOrEqual(7);
  });

  test("does not bring back truncated data", async () => {
    const rig = await started();
    await rig.run(
      writeRows(rig, 0, 5)
        .then(() => rig.flush())
        .then(() => writeRows(rig, 5, 10)),
    );
    rig.change({ kind: "truncate-table", keyspace: "ks", name: "t" });
    await rig.run(writeRow(rig, 10));
    rig.machine.crash();
    await rig.run(rig.start());
    expect(await rig.run(readNumbers(rig))).toEqual([10]);
    expect(rig.files(".sst")).toHaveLength(1);
  });

  test("does not bring back a row whose tombstone has been purged", async () => {
    const rig = await started({ ...roomy, commitLogSegmentBytes: 2048 });
    await rig.run(
      deleteRow(rig, 1000)
        .then(() => writeRows(rig, 0, 30))
        .then(() => writeRow(rig, 1000)),
    );
    await rig.run(rig.flush());
    passGrace(rig);
    await rig.run(rig.compact());
    rig.machine.crash();
    await rig.run(rig.start());
    expect(await rig.run(readNumbers(rig))).toEqual(range(0, 30));
  });
});

describe("flush", () => {
  test("holds writes back while memory is full, and loses none", async () => {
    const rig = await started({ ...roomy, memoryBytes: 64 << 10 });
    const writes = Promise.all(range(0, 3000).map((number) => writeRow(rig, number)));
    expect(rig.shards[0].storage.statistics().memtableBytes).toBeLessThanOrEqual(64 << 10);
    await rig.run(writes);
    expect(await rig.run(readNumbers(rig))).toEqual(range(0, 3000));
  });

  test("that fails refuses the waiting writes, keeps its memtable and tries again", async () => {
    const rig = await started({ ...roomy, memoryBytes: 64 << 10 });
    rig.machine.fault = ({ kind, path }) => (kind === "write" && path.endsWith(".sst") ? "ENOSPC" : undefined);
    const outcomes = await rig.run(Promise.allSettled(range(0, 1000).map((number) => writeRow(rig, number))));
    const acknowledged = range(0, 1000).filter((number) => outcomes[number].status === "fulfilled");
    expect(outcomes.at(-1).reason.message).toContain("flushing fails");
    rig.machine.fault = undefined;
    await settle(rig);
    expect(rig.files(".sst")).toHaveLength(1);
    expect(await rig.run(readNumbers(rig))).toEqual(acknowledged);
  });

  test("whose manifest cannot be written leaves no file behind", async () => {
    const rig = await started();
    await rig.run(writeRow(rig, 1).then(() => rig.flush()));
    await rig.run(writeRow(rig, 2));
    rig.machine.fault = ({ kind, path }) => (kind === "write" && path.endsWith(".tmp") ? "ENOSPC" : undefined);
    expect((await failureOf(rig, rig.flush())).code).toBe("ENOSPC");
    expect(rig.files(".sst")).toHaveLength(1);
  });

  test("makes no directory for a tablet without data", async () => {
    const rig = await started({ ...roomy, tabletCount: 64 });
    await rig.run(writeRow(rig, 1).then(() => rig.stop()));
    const tablet = expect.stringMatching(/^\/node\/data\/ks\/t-[0-9a-f]{32}\/1-\d+\/(manifest|000001\.sst)$/);
    expect(rig.machine.files.paths()).toEqual([tablet, tablet]);
  });
});

describe("compaction", () => {
  test("merges a tier once it has four files", async () => {
    const rig = await started();
    const counts = [];
    for (const round of range(0, 5)) {
      await rig.run(writeRows(rig, round * 10, round * 10 + 10).then(() => rig.flush()));
      await settle(rig);
      counts.push(rig.files(".sst").length);
    }
    expect(counts).toEqual([1, 2, 3, 1, 2]);
  });
});

describe("stored files", () => {
  async function stopped() {
    const rig = await started();
    await rig.run(writeRows(rig, 0, 100).then(() => rig.stop()));
    return rig;
  }

  test("a read that is waiting for them when the shard stops fails, and gives no part for the whole", async () => {
    const rig = await stopped();
    rig.machine.crash();
    await rig.run(rig.start());
    const [outcome] = await rig.run(Promise.allSettled([readNumbers(rig), rig.stop()]));
    expect(outcome.reason.message).toContain("closed while it was being read");
  });

  test("a damaged block is named and not served", async () => {
    const rig = await stopped();
    rig.machine.files.damage(rig.files(".sst")[0], 10);
    await rig.run(rig.start());
    const error = await failureOf(rig, readNumbers(rig));
    expect(error.failure.kind).toBe("read-failure");
    expect(error.message).toContain("000001.sst is damaged");
  });

  test.each([
    ["a damaged manifest", (files, { manifest }) => files.damage(manifest, 30), "manifest is damaged"],
    ["a lost manifest", (files, { manifest }) => files.remove(manifest), "manifest is missing"],
    ["a newer log", (files) => files.write("/node/commitlog/v2-00-00000001.log", Buffer.from("?")), "newer Messina"],
  ])("%s keeps the node from starting", async (_, harm, message) => {
    const rig = await stopped();
    harm(rig.machine.files, { manifest: rig.files("manifest")[0], sstable: rig.files(".sst")[0] });
    const before = rig.machine.files.paths();
    expect((await failureOf(rig, rig.start())).message).toContain(message);
    expect(rig.machine.files.paths()).toEqual(before);
  });
});
