import { expect, test } from "bun:test";
import { applyCommand, emptyMetadata, replayCommands } from "../../../src/model/cluster/apply.ts";
import { decodeSnapshot, encodeSnapshot } from "../../../src/model/cluster/snapshot.ts";
import { applied, createTable, putKeyspace } from "./examples.ts";

const type = { kind: "udt", keyspace: "a", name: "point", fields: [], frozen: false };
const node = { host: "h", datacenter: "dc", rack: "r", shardCount: 2, tokens: ["1"] };
const base = applied(
  emptyMetadata,
  { kind: "put-node", node },
  ...[putKeyspace("a"), createTable("a", "one"), createTable("a", "two"), { kind: "put-type", type }],
  ...[putKeyspace("b"), createTable("b", "three")],
);
const one = { keyspace: "a", name: "one" };
const placed = (metadata) => [...metadata.placements].map(([id, { table }]) => `${id}:${table.name}`).join(" ");

const cases = [
  [createTable("a", "four"), "1:one 2:two 3:three 4:four", true],
  [{ kind: "alter-table", table: createTable("a", "one", { comment: "new" }).table }, "1:one 2:two 3:three", true],
  [{ kind: "drop-table", ...one }, "2:two 3:three", true],
  [{ kind: "drop-keyspace", name: "a" }, "3:three", true],
  [{ kind: "drop-type", keyspace: "a", name: "point" }, "1:one 2:two 3:three", true],
  [putKeyspace("a", 8), "1:one 2:two 3:three", true],
  [{ kind: "truncate-table", ...one }, "2:two 3:three 4:one", false],
  [{ kind: "place-table", ...one, tablets: [{ id: 9, lastToken: "0", replicas: [] }] }, "1:one 2:two 3:three", false],
  [{ kind: "put-node", node: { ...node, shardCount: 4 } }, "1:one 2:two 3:three", false],
];

for (const [change, placements, changesSchema] of cases) {
  test(`${change.kind} makes a new version that shares the rest with the old`, () => {
    const before = JSON.stringify(encodeSnapshot(base));
    const next = applied(base, change);
    expect(JSON.stringify(encodeSnapshot(base))).toBe(before);
    expect(encodeSnapshot({ ...next, version: 1, schemaVersion: base.schemaVersion })).not.toEqual(JSON.parse(before));
    expect([next.version, placed(next)]).toEqual([2, placements]);
    expect(next.schemaVersion).toBe(changesSchema ? "command-1" : "command-0");
    expect(next.keyspaces.get("b")).toBe(base.keyspaces.get("b"));
    expect(next.placements.get(3)).toBe(base.placements.get(3));
    for (const { table } of next.placements.values()) {
      expect(next.keyspaces.get(table.keyspace).tables.get(table.name)).toBe(table);
    }
    expect(decodeSnapshot(JSON.parse(JSON.stringify(encodeSnapshot(next))))).toEqual(next);
  });
}

test("a storage id is not used again", () => {
  const recreated = applied(base, { kind: "drop-keyspace", name: "b" }, putKeyspace("b"), createTable("b", "three"));
  expect(placed(recreated)).toBe("1:one 2:two 4:three");
});

test("a command planned on another version has no effect", () => {
  expect(applyCommand(base, { baseVersion: 0, id: "late", changes: [putKeyspace("c")] })).toBe(base);
});

test("a change that cannot apply throws", () => {
  expect(() => applied(base, createTable("a", "one"))).toThrow("created once");
  expect(() => applied(base, createTable("missing", "one"))).toThrow("keyspace that exists");
  expect(() => applied(base, { kind: "drop-table", keyspace: "b", name: "one" })).toThrow("table that exists");
  expect(() => applied(base, { kind: "from-the-future" })).toThrow("Unknown change");
});

test("replaying commands equals applying each, and leaves the first version alone", () => {
  const changes = [createTable("a", "four"), { kind: "truncate-table", ...one }, { kind: "drop-keyspace", name: "b" }];
  const commands = changes.map((change, index) => ({ baseVersion: 1 + index, id: `id-${index}`, changes: [change] }));
  const withRepeat = [...commands, commands[0]];
  expect(replayCommands(base, withRepeat)).toEqual(withRepeat.reduce(applyCommand, base));
  expect(placed(base)).toBe("1:one 2:two 3:three");
});
