/** Small definitions and changes for tests of the metadata. */
import { applyCommand } from "../../../src/model/cluster/apply.ts";
import { maxToken } from "../../../src/model/cluster/tablet-map.ts";
import { defaultTableOptions } from "../../../src/model/schema/table-options.ts";

export function putKeyspace(name, initialTablets = 0, replication = { strategy: "SimpleStrategy", factor: 1 }) {
  return { kind: "put-keyspace", keyspace: { name, replication, durableWrites: true, initialTablets } };
}

export function createTable(keyspace, name, { comment = "", tablets = undefined } = {}) {
  const columns = [{ id: 3, name: "key", type: { kind: "int" }, kind: "partition_key", descending: false }];
  const options = { ...defaultTableOptions, comment };
  const table = { id: `id-${name}`, keyspace, name, columns, droppedColumns: [], compactStorage: false, options };
  return { kind: "create-table", table, tablets: tablets ?? [{ id: 0, lastToken: String(maxToken), replicas: [] }] };
}

export function applied(metadata, ...changes) {
  return applyCommand(metadata, {
    baseVersion: metadata.version,
    id: `command-${metadata.version}`,
    proposer: "h",
    changes,
  });
}
