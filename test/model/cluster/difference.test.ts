import { expect, test } from "bun:test";
import { emptyMetadata } from "../../../src/model/cluster/apply.ts";
import { changesBetween } from "../../../src/model/cluster/difference.ts";
import { decodeSnapshot, encodeSnapshot } from "../../../src/model/cluster/snapshot.ts";
import { maxToken } from "../../../src/model/cluster/tablet-map.ts";
import { applied, createTable, putKeyspace } from "./examples.ts";

const node = { host: "h", datacenter: "dc", rack: "r", shardCount: 2, tokens: ["1"], features: [] };
const type = { kind: "udt", keyspace: "ks", name: "u", fields: [] };
const created = createTable("ks", "t");
const before = applied(
  emptyMetadata,
  { kind: "put-node", node },
  putKeyspace("ks"),
  { kind: "put-type", type },
  created,
);

const named = (kind, name = "t") => ({ kind, keyspace: "ks", name });
const altered = { kind: "alter-table", table: createTable("ks", "t", { comment: "new" }).table };
const placed = { ...named("place-table"), tablets: [{ id: 1, lastToken: String(maxToken), replicas: [] }] };
const throughSnapshot = (metadata) => decodeSnapshot(JSON.parse(JSON.stringify(encodeSnapshot(metadata))), before);

test.each([
  [[]],
  [
    [
      { kind: "put-node", node: { ...node, shardCount: 3 } },
      { kind: "enable-features", features: ["NEW"] },
    ],
  ],
  [[putKeyspace("ks", 8), { kind: "put-type", type: { ...type, name: "v" } }]],
  [[{ kind: "drop-keyspace", name: "ks" }, putKeyspace("other"), createTable("other", "t")]],
  [[named("drop-table"), named("drop-type", "u")]],
  [[named("drop-table"), { ...created, table: { ...created.table, id: "another" } }]],
  [[named("truncate-table")]],
  [[named("truncate-table"), altered, placed]],
])("a snapshot gives back the changes that led to it (%#)", (changes) => {
  const after = changes.reduce((metadata, change) => applied(metadata, change), before);
  expect(changesBetween(before, throughSnapshot(after))).toEqual(changes);
  expect(encodeSnapshot(throughSnapshot(after))).toEqual(encodeSnapshot(after));
});

test.each([
  ["put-keyspace", putKeyspace("other"), 1],
  ["alter-table", altered, 1],
  ["place-table", placed, 2],
  ["truncate-table", named("truncate-table"), 2],
])("after %s, a placement has the version of its tablet map", (_kind, change, sinceVersion) => {
  expect([...throughSnapshot(applied(before, change)).placements.values()]).toMatchObject([{ sinceVersion }]);
});
